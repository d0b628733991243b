"""Circuits from files."""

from collections.abc import Mapping, Sequence
from typing import Any

from . import _native
from .design import Design
from .errors import warn
from .limits import FileName, Limits, Technology


def _design(loaded: dict[str, Any], limits: Limits) -> Design:
    if loaded["is_unproven"]:
        warn(["the file is marked as unproven; `verify` it against the circuit that it was made from"])
    return Design(loaded["design"], limits, is_unproven=loaded["is_unproven"])


def read(
    file: FileName,
    *,
    top: str | None = None,
    technology: Technology | FileName | None = None,
    undriven_is_zero: bool = False,
    no_init: bool = False,
) -> Design:
    """A circuit, in the format of its extension.

    Args:
        top: The model or module that is the circuit.
        technology: The library whose cells the circuit uses. The design carries it.
        undriven_is_zero: Take a signal that is neither declared nor driven as 0, and not as an error.
        no_init: Let every register start unknown, as a library's cells do.
    """
    limits = Limits().changed(technology=technology)
    reading = {"top": top, "limits": limits._native, "undriven_is_zero": undriven_is_zero, "no_init": no_init}
    return _design(_native.read(file, reading), limits)


def read_rtl(
    *files: FileName,
    top: str | None = None,
    technology: Technology | FileName | None = None,
    include: Sequence[FileName] = (),
    defines: Mapping[str, object] | None = None,
    parameters: Mapping[str, object] | None = None,
    no_init: bool = False,
) -> Design:
    """Verilog or SystemVerilog of any kind, through Yosys. `top`, `technology` and `no_init` are as for `read`.

    Args:
        include: Further folders to look for included files in.
        defines: Macros, each with its text.
        parameters: Values for the top module's parameters.
    """
    limits = Limits().changed(technology=technology)
    reading = {"top": top, "limits": limits._native, "undriven_is_zero": False, "no_init": no_init}
    macros, values = ([f"{name}={text}" for name, text in (own or {}).items()] for own in (defines, parameters))
    return _design(_native.read_rtl(files, include, macros, values, reading), limits)
