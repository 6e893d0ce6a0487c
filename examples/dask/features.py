"""Runs a graph on every audio file below a folder, on Dask's distributed scheduler.

    python features.py cochleagram corpus 'features/{path}.npz'

Outputs that exist are skipped, so the same command resumes. Each is what `earflow batch` writes.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from distributed import Client, progress

import earflow

AUDIO = {".wav", ".flac", ".ogg", ".opus", ".mp3", ".m4a", ".webm", ".sph", ".aiff", ".au"}

# An input, and the output of each sink.
Job = tuple[Path, dict[str, Path]]


def list_jobs(corpus: Path, pattern: str, sinks: tuple[str, ...]) -> list[Job]:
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
        jobs.append((file.resolve(), outputs))
    return jobs


def work(jobs: list[Job], graph: earflow.Graph) -> list[str]:
    """Runs on a worker, and returns what went wrong. An output appears only when it is whole."""
    errors = []
    for file, outputs in jobs:
        try:
            result = graph(file)
            for sink, output in outputs.items():
                output.parent.mkdir(parents=True, exist_ok=True)
                (result[sink] if len(outputs) > 1 else result).save(output)
        except (OSError, RuntimeError, ValueError) as error:
            errors.append(f"{file}: {error}")
    return errors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graph", help="a YAML file, or the name of a shipped graph")
    parser.add_argument("corpus", type=Path, help="a folder")
    parser.add_argument("pattern", help="where results go, with {path} and {sink}")
    parser.add_argument("--scheduler", help="its address; by default a local cluster is started")
    parser.add_argument("--files-per-task", type=int, default=32, help="a task costs about 1 ms")
    options = parser.parse_args()

    graph = earflow.Graph(options.graph)
    found = list_jobs(options.corpus, options.pattern, graph.sinks)
    if not found:
        sys.exit(f"there is no audio below {options.corpus}")
    jobs = [job for job in found if not all(output.exists() for output in job[1].values())]
    step = options.files_per_task
    errors: list[str] = []
    if jobs:
        with Client(options.scheduler) as client:  # type: ignore[no-untyped-call]
            shares = [jobs[first : first + step] for first in range(0, len(jobs), step)]
            # If a worker dies, the scheduler hands its tasks to another.
            tasks = client.map(work, shares, graph=graph, pure=False)
            progress(tasks)  # type: ignore[no-untyped-call]
            errors = [error for task in tasks for error in task.result()]
    print(*errors, sep="\n", file=sys.stderr)
    print(f"{len(jobs) - len(errors)} done, {len(found) - len(jobs)} skipped, {len(errors)} failed")
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
