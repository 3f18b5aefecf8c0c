"""A key follows the code and the values that a result depends on, and nothing else."""

import ast
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from macrorisk.storage import keys
from macrorisk.storage.keys import code_key, key_of

FILES = {
    "__init__.py": "",
    "model.py": "from .direct import x\nLAZY = 'own.named:y'\ndef f():\n    from own import late\n",
    "direct.py": "import own.deep.indirect\nx = 1\n",
    "deep/__init__.py": "",
    "deep/indirect.py": "from ..sibling import *\n",
    "sibling.py": "",
    "named.py": "y = 1\n",
    "late.py": "",
    "unused.py": "",
}


@pytest.mark.parametrize("name", [name for name in FILES if "__init__" not in name])
def test_a_change_counts_wherever_the_module_reaches(tmp_path, monkeypatch, name):
    for file, text in FILES.items():
        (tmp_path / "own" / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "own" / file).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)

    def key():
        code_key.cache_clear()
        keys._read.cache_clear()
        return code_key("own.model")

    before = key()
    (tmp_path / "own" / name).write_text(FILES[name] + "z = 2\n")
    assert (key() != before) == (name != "unused.py")
    assert "own" not in sys.modules


def test_a_users_model_depends_on_the_library_code_that_it_imports(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("from macrorisk.realtime import predictors\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert code_key("mine") == code_key("mine", "macrorisk.realtime.predictors")


def test_values_that_look_alike_get_different_keys():
    long = np.zeros(5000)
    other = long.copy()
    other[2500] = 1e-300
    values = [1, 1.0, "1", (1,), ((1,),), ("a", "b"), ("ab",), long, other, long.reshape(2, -1)]
    assert len({key_of(value) for value in values}) == len(values)


def test_no_two_threads_parse_at_once(monkeypatch):
    real, parsing, most = ast.parse, [], []

    def parse(source):
        parsing.append(source)
        time.sleep(0.02)
        most.append(len(parsing))
        return real(parsing.pop())

    with monkeypatch.context() as patch, ThreadPoolExecutor(4) as threads:
        patch.setattr(ast, "parse", parse)
        found = list(threads.map(lambda _: list(keys._named(b"import a", "")), range(4)))
    assert found == [["a"]] * 4 and most == [1] * 4
