"""Make the system calls on a folder fail, one at a time."""

import builtins
import errno
import io
import os
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from unittest.mock import patch

_CALLS = ("stat", "lstat", "scandir", "listdir", "mkdir", "open", "link", "rename", "replace")


@dataclass
class Faults:
    """Fails call number `at` on `folder` and, if `lasting`, every later one."""

    folder: str
    at: int = -1
    code: int = errno.EIO
    lasting: bool = False
    calls: list = field(default_factory=list)

    def _failing(self, name, real):
        def call(path, *arguments, **named):
            ours = isinstance(path, str | os.PathLike) and os.fspath(path).startswith(self.folder)
            if ours or name == "fsync":
                self.calls.append((name, str(path).removeprefix(self.folder)))
                count = len(self.calls) - 1
                if count == self.at or (self.lasting and count > self.at >= 0):
                    raise OSError(self.code, os.strerror(self.code), str(path))
            return real(path, *arguments, **named)

        return call

    @contextmanager
    def injected(self):
        places = [(os, name) for name in (*_CALLS, "unlink", "remove", "fsync")]
        with ExitStack() as stack:
            for module, name in [*places, (io, "open"), (builtins, "open")]:
                failing = self._failing(name, getattr(module, name))
                stack.enter_context(patch.object(module, name, failing))
            yield self
