"""Every module, and so every test, can at least be imported on Windows."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ["macrorisk", "storage", "tasks", "flows", "cli", "tests", "benchmarks"]
POSIX_ONLY = (
    *("resource", "fcntl", "pwd", "grp", "termios", "tty", "pty", "posix", "syslog"),
    *(f"os.{name}" for name in ("geteuid", "getuid", "fork", "killpg", "mkfifo", "uname")),
    *(f"signal.SIG{name}" for name in ("KILL", "HUP", "ALRM", "STOP", "USR1", "PIPE")),
)


def needed_to_load(node):
    """The modules and dotted names outside functions' bodies and outside conditions."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and not node.level:
        yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    elif isinstance(node, ast.Attribute):
        yield ast.unparse(node)
    children = getattr(node, "decorator_list", []) if isinstance(node, ast.FunctionDef) else None
    if isinstance(node, ast.BoolOp):
        children = node.values[:1]
    if not isinstance(node, ast.Lambda | ast.If | ast.IfExp | ast.Try):
        for child in ast.iter_child_nodes(node) if children is None else children:
            yield from needed_to_load(child)


def test_nothing_needs_posix_to_load():
    found = [
        (path, name)
        for folder in FOLDERS
        for path in (ROOT / folder).rglob("*.py")
        for name in needed_to_load(ast.parse(path.read_bytes()))
        if name in POSIX_ONLY
    ]
    assert found == []
    assert "resource" in needed_to_load(ast.parse("import os, resource"))
