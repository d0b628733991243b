"""What goes wrong."""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any


class TlsynError(Exception):
    """A refused call. Where the cause lies in a file, `file` and `line` say where."""

    result: Any = None
    """The `Design` that `synthesize` had found, if its proof did not end or it missed a bound."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `synthesize`."""

    result: Any = None
    """The best `Design` that it had found, unproven."""


class TlsynWarning(UserWarning):
    """What the shell would print after `warning:`."""


def warn(messages: Iterable[str]) -> None:
    """Places each warning at the line that called the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, TlsynWarning, stacklevel=level)
