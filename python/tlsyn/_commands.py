"""Spells calls as shell commands, and runs them."""

import os
import warnings
from collections.abc import Mapping

from . import _native
from .errors import TlsynWarning

FileName = str | os.PathLike[str]

# Other keywords are spelled as their long flags.
FLAGS = {
    "max_fanin": "-K",
    "max_sow": "-S",
    "max_weight": "-W",
    "objective": "-O",
    "effort": "-E",
    "method": "-m",
    "heuristic": "-h",
    "ratio": "-r",
    "technology": "--tech",
    "verbose": "-v",
}


def quoted(word: str) -> str:
    """The word with nothing that the shell could take for syntax."""
    return '"' + "".join(letter if letter.isalnum() else f"${{U+{ord(letter):X}}}" for letter in word) + '"'


def flag_of(keyword: str) -> str:
    return FLAGS.get(keyword, "--" + keyword.replace("_", "-"))


def spelled(name: str, keywords: Mapping[str, object], *operands: FileName) -> str:
    words: list[str] = []
    for keyword, value in keywords.items():
        flag = flag_of(keyword)
        if value is True:
            words.append(flag)
        elif isinstance(value, tuple | list):
            words += [flag, ",".join(map(str, value))]
        elif value is not None and value is not False:
            words += [flag, str(value)]
    if operands:
        words += ["--", *(os.fspath(operand) for operand in operands)]
    return " ".join([name, *map(quoted, words)])


def run(shell: _native.Shell, commands: str) -> str:
    try:
        shell.run(commands)
    finally:
        results = shell.take_results()
        for warning in shell.take_warnings().splitlines():
            warnings.warn(warning.removeprefix("warning: "), TlsynWarning, stacklevel=4)
    return results
