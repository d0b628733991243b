"""The command shell as an object."""

from . import _native
from ._commands import run
from .design import Design


class Shell:
    """A command that fails raises `TlsynError`, changes nothing, and leaves the shell usable."""

    def __init__(self) -> None:
        self._native = _native.Shell()

    def run(self, commands: str) -> str:
        """Runs commands, separated by `;` or line ends, and returns what they print."""
        return run(self._native, commands)

    @property
    def design(self) -> Design | None:
        """The current network. Setting it also makes it the reference for `verify`."""
        native = self._native.design()
        return None if native is None else Design(native)

    @design.setter
    def design(self, design: Design) -> None:
        self._native.set_design(design._native)
