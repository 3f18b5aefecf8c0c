"""A model's key follows the content of its attributes, and nothing else."""

import os
import pickle
import re
import subprocess
import sys
import threading
from collections import defaultdict, namedtuple
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from macrorisk import MacroriskError, Model, Normal
from macrorisk.forecasting.backtest import remembering
from macrorisk.machine.hashing import key_of
from macrorisk.models.attributes import attribute_keys
from macrorisk.tasks.work.planning import model_key


class Holder(Model):
    name = "holder"

    def __init__(self, held=None):
        self.held = held

    def forecast(self, info, horizon):
        raise NotImplementedError


@dataclass(slots=True)
class Hidden:
    value: object = field(repr=False)


class Plain:
    def __init__(self, value):
        self.value, self.itself = value, self

    def read(self):
        return self.value


Side = Enum("Side", ["LOW", "HIGH"])


def long(middle):
    values = np.zeros(3000)
    values[1500] = middle
    return values


def defined(source, **scope):
    exec(source, scope := scope | {"__name__": "notebook"})
    return scope["f"]


VALUES = {
    "frame": lambda n: pd.DataFrame({"a": long(n), "b": "text"}),
    "last digits": lambda n: pd.Series([1 + n * 1e-15]),
    "text cells": lambda n: pd.Series(long(n)).astype(str),
    "mixed cells": lambda n: pd.Series([1, "1"][n - 1], dtype=object),
    "categories": lambda n: pd.Series(long(n), dtype="category"),
    "nullable": lambda n: pd.Series([None, n], dtype="Int64"),
    "periods": lambda n: pd.Series(0.0, pd.period_range(f"200{n}Q1", periods=120, freq="Q")),
    "columns": lambda n: pd.DataFrame({("a", n): [0.0]}),
    "array": long,
    "object array": lambda n: long(n).astype(object),
    "mask": lambda n: np.ma.array(np.zeros(3), mask=np.arange(3) == n),
    "sparse": lambda n: sparse.csr_array(long(n)[None]),
    "nested": lambda n: {"a": [defaultdict(list, b=(long(n),))]},
    "set": lambda n: {"growth", "inflation", "unemployment", frozenset("abcdef"), n},
    "dataclass": lambda n: Hidden(long(n)),
    "object": lambda n: Plain(long(n)),
    "method": lambda n: Plain(n).read,
    "field names": lambda n: namedtuple("Pair", ["a b", "b a"][n - 1])(1, 2),
    "enum": Side,
    "pattern": lambda n: re.compile("a" * 300 + str(n)),
    "path": lambda n: Path(f"{n}.csv"),
    "generator of numbers": np.random.default_rng,
    "distribution": stats.t,
    "density": lambda n: Normal(long(n), 1.0),
    "model": lambda n: Holder(long(n)),
    "library function": lambda n: [np.mean, np.median][n - 1],
    "ufunc": lambda n: [np.log, np.exp][n - 1],
    "code": lambda n: defined(f"f = lambda x: x in {{'a', 'b', 'c', {n}}}"),
    "global": lambda n: defined("f = lambda: [np.sum(t) for _ in 'a']", t=long(n), np=np),
    "default": lambda n: lambda x=n: x,
    "closure": lambda n: lambda: n,
    "cached": lambda n: lru_cache(lambda: n),
    "partial": lambda n: partial(np.dot, b=long(n)),
    "class": lambda n: defined(f"class f:\n def g(self): return {n}")(),
}


def keys():
    return [attribute_keys(Holder(make(1))) for make in VALUES.values()]


@pytest.mark.parametrize("make", VALUES.values(), ids=VALUES)
def test_the_key_changes_with_the_content_and_only_with_it(make):
    assert model_key(Holder(make(1))) == model_key(Holder(make(1))) != model_key(Holder(make(2)))


@pytest.mark.slow
def test_keys_are_the_same_in_another_process():
    script = f"import {Path(__file__).stem} as m; print(m.keys())"
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=Path(__file__).parent,
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second


@pytest.mark.parametrize("kind", ["frame", "periods", "categories", "set", "distribution"])
def test_a_workers_copy_has_the_same_key(kind):
    value = VALUES[kind](1)
    assert key_of(pickle.loads(pickle.dumps(value))) == key_of(value)


@pytest.mark.parametrize("make", [VALUES["frame"], lambda n: staticmethod(lambda: n)])
def test_attributes_of_the_class_count_too(make):
    first, second = (type("Mine", (Holder,), {"table": make(n)})() for n in (1, 2))
    assert model_key(first) != model_key(second)


@pytest.mark.parametrize("value", [threading.Lock(), [Plain(n for n in "ab")], sys.__stdin__])
def test_what_has_no_content_is_refused_by_name(value):
    with pytest.raises(MacroriskError, match=r"^the attribute 'held' of the model 'holder' .*$"):
        model_key(Holder(value))


def test_an_estimate_is_made_again_for_an_edited_table():
    estimate = remembering()
    totals = [estimate(pd.DataFrame.cumsum, pd.DataFrame(long(n))).iloc[-1, 0] for n in (1, 2)]
    assert totals == [1, 2]


def test_the_keys_that_seed_samplers_are_those_of_the_first_release():
    assert (
        key_of(np.arange(3.0), ((0.5, np.float64(1)), 0.9), "a")
        == "f222c7ad88b5c0a38048f8532398c663"
    )
