"""Tries circuits under several limits and seeds on a Dask cluster, and keeps the best network of each."""

import argparse
from dataclasses import dataclass
from pathlib import Path

import tlsyn
from distributed import Client, LocalCluster

FANINS = (3, 6)
SEEDS = (1, 2, 3)


@dataclass(frozen=True)
class Task:
    circuit: Path
    fanin: int


def synthesize(task: Task, seed: int) -> tlsyn.Design:
    return tlsyn.synthesize(tlsyn.read(task.circuit), max_fanin=task.fanin, seed=seed, effort=1)


def sweep(client: Client, circuits: list[Path]) -> dict[Task, tlsyn.Design]:
    tasks = [Task(circuit, fanin) for circuit in circuits for fanin in FANINS]
    futures = {task: [client.submit(synthesize, task, seed) for seed in SEEDS] for task in tasks}
    best: dict[Task, tlsyn.Design] = {}
    for task, runs in futures.items():
        results: list[tlsyn.Design] = []
        for run in runs:
            if run.exception() is None:
                results.append(run.result())
            else:
                print(f"failed: {run.exception()}")
        if results:
            best[task] = min(results, key=lambda design: design.figures["gates"])
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuits", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path("."), help="the folder for the results")
    arguments = parser.parse_args()
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        for task, design in sweep(client, arguments.circuits).items():
            design.write(arguments.out / f"{task.circuit.stem}_k{task.fanin}.th")
            print(f"-K {task.fanin}: {design}")


if __name__ == "__main__":
    main()
