"""Runs a graph on every audio file below a folder, on Dask's distributed scheduler.

    python features.py cochleagram corpus 'features/{path}.npz'
    python features.py loudness corpus --table loudness.csv

Outputs and rows that exist are skipped, so the same command resumes. Each is what `earflow batch`
writes.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import NamedTuple

from distributed import Client, as_completed

import earflow

AUDIO = {".wav", ".flac", ".ogg", ".opus", ".mp3", ".m4a", ".webm", ".sph", ".aiff", ".au"}


class Job(NamedTuple):
    name: Path  # As the table has it.
    file: Path
    outputs: dict[str, Path]  # By sink.


class Outcome(NamedTuple):
    name: Path
    summaries: dict[str, earflow.Signal]
    error: str = ""


def summary_sinks(graph: earflow.Graph) -> list[str]:
    nodes = graph.inspect()["nodes"]
    senders = {sink: nodes[sink]["inputs"][0] for sink in graph.sinks}
    signals = {sink: nodes[at["node"]]["outputs"][at["output"]] for sink, at in senders.items()}
    return [sink for sink, signal in signals.items() if signal["rate"] == 0]


def list_jobs(corpus: Path, pattern: str, sinks: list[str]) -> list[Job]:
    jobs = []
    writers: dict[Path, Path] = {}
    for file in sorted(corpus.rglob("*")):
        if file.suffix.lower() not in AUDIO or file.name.startswith("."):
            continue
        path = file.relative_to(corpus).with_suffix("")
        outputs = {sink: Path(pattern.format(path=path, sink=sink)).resolve() for sink in sinks}
        for output in outputs.values():
            if output in writers:
                sys.exit(f"{writers[output]} and {file} would both write {output}")
            writers[output] = file
        jobs.append(Job(file, file.resolve(), outputs))
    return jobs


def is_finished(job: Job, table: earflow.Table | None) -> bool:
    has_row = table is None or job.name in table
    return has_row and all(output.exists() for output in job.outputs.values())


def work(jobs: list[Job], graph: earflow.Graph) -> list[Outcome]:
    """Runs on a worker. An output appears only when it is whole."""
    outcomes = []
    for job in jobs:
        try:
            result = graph(job.file)
            signals = result if len(graph.sinks) > 1 else {graph.sinks[0]: result}
            for sink, output in job.outputs.items():
                output.parent.mkdir(parents=True, exist_ok=True)
                signals[sink].save(output)
            summaries = {sink: signal for sink, signal in signals.items() if signal.rate == 0}
            outcomes.append(Outcome(job.name, summaries))
        except (OSError, RuntimeError, ValueError) as error:
            outcomes.append(Outcome(job.name, {}, f"{job.file}: {error}"))
    return outcomes


def run(
    jobs: list[Job], graph: earflow.Graph, table: earflow.Table | None, options: argparse.Namespace
) -> list[str]:
    """Returns what went wrong. Only this process writes the table."""
    errors = []
    step = options.files_per_task
    shares = [jobs[first : first + step] for first in range(0, len(jobs), step)]
    with Client(options.scheduler) as client:  # type: ignore[no-untyped-call]
        # If a worker dies, the scheduler hands its tasks to another.
        tasks = client.map(work, shares, graph=graph, pure=False)
        for count, task in enumerate(as_completed(tasks), 1):  # type: ignore[no-untyped-call]
            for outcome in task.result():
                if outcome.error:
                    errors.append(outcome.error)
                elif table is not None:
                    table.add(outcome.name, outcome.summaries)
            print(f"\r{100 * count // len(tasks)}% Completed", end="", flush=True)
    print()
    return sorted(errors)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graph", help="a YAML file, or the name of a shipped graph")
    parser.add_argument("corpus", type=Path, help="a folder")
    parser.add_argument("pattern", nargs="?", help="where results go, with {path} and {sink}")
    parser.add_argument("--table", help="a .csv file for the summaries, with a row for each input")
    parser.add_argument("--scheduler", help="its address; by default a local cluster is started")
    parser.add_argument("--files-per-task", type=int, default=32, help="a task costs about 1 ms")
    options = parser.parse_args()
    if not options.pattern and not options.table:
        parser.error("give a pattern, or --table")

    graph = earflow.Graph(options.graph)
    tabled = summary_sinks(graph) if options.table else []
    table = earflow.Table(options.table, tabled) if options.table else None
    saved = [sink for sink in graph.sinks if options.pattern and sink not in tabled]
    found = list_jobs(options.corpus, options.pattern, saved)
    if not found:
        sys.exit(f"there is no audio below {options.corpus}")
    jobs = [job for job in found if not is_finished(job, table)]
    errors = run(jobs, graph, table, options) if jobs else []
    if table is not None:
        table.save()
    print(*errors, sep="\n", file=sys.stderr)
    print(f"{len(jobs) - len(errors)} done, {len(found) - len(jobs)} skipped, {len(errors)} failed")
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
