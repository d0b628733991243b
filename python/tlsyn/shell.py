"""The command shell as an object."""

from . import _native
from .design import Design
from .errors import warn
from .limits import Limits, Technology


class Shell:
    """A command that fails raises `TlsynError`, changes nothing, and leaves the shell usable.

    Each shell has its own working folder, so `cd` leaves the process's alone.
    """

    def __init__(self) -> None:
        self._native = _native.Shell()

    def run(self, commands: str) -> str:
        """Runs commands, separated by `;` or line ends, and returns what they print."""
        try:
            self._native.run(commands)
        finally:
            results = self._native.take_results()
            warn(line.removeprefix("warning: ") for line in self._native.take_warnings().splitlines())
        return results

    @property
    def design(self) -> Design | None:
        """The current network, with the standing limits.

        Setting it also makes it the reference for `verify`, and any limits that it was given the standing ones.
        """
        native = self._native.design()
        if native is None:
            return None
        limits = Limits(self._native.limits())
        own = native.technology()
        if own is not None and limits.technology is None:
            limits = limits.changed(technology=Technology._of(own))
        return Design(native, limits)

    @design.setter
    def design(self, design: Design) -> None:
        self._native.set_design(design._native, design.limits._native)
