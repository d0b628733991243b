#!/usr/bin/env python3
"""Run a tlsyn script over circuits, each in a process of its own, and print a table.

The script gets the circuit as $1. Each `print_stats --json` gives a row, named by the last `echo == NAME` before
it. The row's seconds are those of the last `time COMMAND`, or else of the whole process. A circuit that fails gets a
row with its error, and makes the exit status 1.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

Row = dict[str, str | float]
CIRCUIT = re.compile(r"\.(blif|aig|aag|pla|bench|v|th)(\.gz)?$", re.IGNORECASE)
PAPER_GATES = "gates_with_output_inverters"
COUNTS = ["ands", "gates", "levels", "gates_x_levels", "cost", "inverters", "area", "delay", "buffer_cells"]
SUMMED = [*COUNTS, "seconds", PAPER_GATES, "rewirings"]
GREATEST = ["MiB", "max_fanin"]
MAXRSS_PER_MIB = 1 << (20 if sys.platform == "darwin" else 10)


@dataclass
class Run:
    output: str
    error: str
    seconds: float
    peak_mib: float


def run(command: list[str], timeout: float) -> Run:
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as messages:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=messages)
        except OSError as error:
            return Run("", str(error), 0, 0)
        killer = threading.Timer(timeout, child.kill)
        killer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        killer.cancel()
        out.seek(0)
        messages.seek(0)
        last = ["", *messages.read().decode(errors="replace").splitlines()][-1]
        failure = f"no answer in {timeout:g} s" if seconds >= timeout else last or f"status {child.returncode}"
        text = out.read().decode(errors="replace")
        return Run(text, failure if child.returncode else "", seconds, usage.ru_maxrss / MAXRSS_PER_MIB)


def measure(circuit: Path, options: argparse.Namespace) -> list[Row]:
    done = run(
        [options.tlsyn, "-s", "-j", options.threads, "-f", options.script, "--", str(circuit), *options.argument],
        options.timeout,
    )
    name, step, seconds, error = CIRCUIT.sub("", circuit.name), "", done.seconds, done.error
    rows: list[Row] = []
    rewired: Row = {}
    for line in done.output.splitlines():
        if line.startswith("== "):
            step = line[3:]
        elif timed := re.fullmatch(r"time ([\d.]+) s", line):
            seconds = float(timed[1])
        elif counted := re.match(r"rewired (\d+) wire", line):
            rewired["rewirings"] = int(counted[1])
        elif timed := re.fullmatch(r"time rewiring ([\d.]+) s, simplification ([\d.]+) s", line):
            rewired["rewiring_seconds"] = float(timed[1])
            rewired["simplification_seconds"] = float(timed[2])
        elif line.startswith('{"name"'):
            own: Row = {"circuit": name, "step": step, "seconds": seconds, "MiB": done.peak_mib}
            rows.append(json.loads(line) | rewired | own)
            rewired = {}
            seconds = done.seconds
    if options.yardstick and not error:
        other = run([word.replace("{}", str(circuit)) for word in shlex.split(options.yardstick)], options.timeout)
        error = other.error and f"the yardstick: {other.error}"
        for row in rows if not error else []:
            row["yardsticks"] = float(row["seconds"]) / other.seconds
    if error or not rows:
        rows.append({"circuit": name, "step": step, "error": error or "the script ran no `print_stats --json`"})
    return rows


def compare(rows: list[Row], baseline: Path, pairs: list[str]) -> list[str]:
    """Adds each figure's ratio to its column of the baseline, and returns the new keys."""
    with baseline.open(encoding="utf-8-sig", newline="") as lines:
        known = {line["circuit"]: line for line in csv.DictReader(lines, delimiter="\t")}
    keys = []
    for figure, _, column in (pair.partition("=") for pair in pairs):
        keys.append(f"{figure}/{column or 'baseline'}")
        for row in rows:
            theirs = float(known.get(str(row["circuit"]), {}).get(column or figure) or 0)
            if figure in row and theirs:
                row[keys[-1]] = float(row[figure]) / theirs
    return keys


def totals(rows: list[Row], ratios: list[str]) -> list[Row]:
    """For each step: the sums of the figures, the geometric means of the ratios, and the greatest of the rest."""
    summaries: list[Row] = []
    for step in dict.fromkeys(row["step"] for row in rows if "error" not in row):
        own = [row for row in rows if row["step"] == step and "error" not in row]
        summary: Row = {"circuit": f"all {len(own)}", "step": step}
        for key in GREATEST:
            summary[key] = max(float(row.get(key, 0)) for row in own)
        for key in SUMMED + ratios:
            if values := [float(row[key]) for row in own if row.get(key)]:
                summary[key] = geometric_mean(values) if key in ratios else sum(values)
        summaries.append(summary)
    return summaries


def cells(rows: list[Row], columns: list[str]) -> list[list[str]]:
    def text(key: str, value: str | float) -> str:
        if isinstance(value, str):
            return value
        is_whole = key in SUMMED + GREATEST and key != "seconds"
        return f"{value:.0f}" if is_whole else f"{value:.3f}"

    return [columns, *([text(key, row.get(key, "")) for key in columns] for row in rows)]


def print_table(table: list[list[str]]) -> None:
    """The first line holds the titles."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    aligns = ["<" if key in ("circuit", "step", "error") else ">" for key in table[0]]
    for line in table:
        padded = (f"{cell:{align}{width}}" for cell, align, width in zip(line, aligns, widths, strict=True))
        print("  ".join(padded).rstrip())


def find_circuits(places: list[Path]) -> list[Path]:
    circuits: list[Path] = []
    for given in places:
        circuits += sorted(p for p in given.iterdir() if CIRCUIT.search(p.name)) if given.is_dir() else [given]
    if not circuits:
        sys.exit("error: there are no circuits in " + ", ".join(map(str, places)))
    return circuits


def default_program() -> str:
    built = Path(__file__).resolve().parent.parent / "target/release/tlsyn"
    return str(built) if built.exists() else "tlsyn"


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("script")
    parser.add_argument("circuits", nargs="+", type=Path, help="files, or folders of them")
    parser.add_argument("-a", "--argument", action="append", default=[], help="the script's $2, then $3 and so on")
    parser.add_argument("-p", "--processes", type=int, default=os.cpu_count(), help="default: one a core")
    parser.add_argument("-j", "--threads", default="1", help="in each process; default: 1")
    parser.add_argument("-o", "--tsv", type=Path, help="also write the rows here, without the totals")
    parser.add_argument("--timeout", type=float, default=3600, help="seconds for one circuit; default: 3600")
    parser.add_argument("--yardstick", metavar="COMMAND", help="give times as multiples of this; {} is the circuit")
    parser.add_argument("--baseline", type=Path, metavar="TSV", help="figures to divide by, with a `circuit` column")
    parser.add_argument("--compare", action="append", metavar="FIGURE[=COLUMN]", help="default: gates")
    parser.add_argument("--tlsyn", default=default_program())
    options = parser.parse_args()
    if options.processes < 1:
        parser.error("--processes must be 1 or more")
    if options.baseline and not options.baseline.is_file():
        parser.error(f"{options.baseline} is not a file")
    return options


def main() -> int:
    options = parse_options()
    circuits = find_circuits(options.circuits)
    with ThreadPoolExecutor(options.processes) as pool:
        rows = [row for own in pool.map(lambda circuit: measure(circuit, options), circuits) for row in own]
    ratios = [
        "yardsticks",
        *(compare(rows, options.baseline, options.compare or ["gates"]) if options.baseline else []),
    ]
    columns = ["circuit", "step", *COUNTS, "seconds", "MiB", *ratios, "error", "max_fanin", PAPER_GATES, "rewirings"]
    if options.tsv:
        kept = [key for key in columns if key != "yardsticks" or options.yardstick]
        with options.tsv.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter="\t", lineterminator="\n").writerows(cells(rows, kept))
    used = [key for key in columns if any(row.get(key, "") != "" for row in rows)]
    print_table(cells(rows + totals(rows, ratios), sorted(used, key=lambda key: key == "error")))
    return int(any("error" in row for row in rows))


if __name__ == "__main__":
    sys.exit(main())
