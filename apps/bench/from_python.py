"""Times the Python module, and other packages beside it, on one thread."""

from __future__ import annotations

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import librosa
import metasona
import numpy as np
import pystoi
import scipy.signal
from clarity.evaluator.haaqi import haaqi_v1
from clarity.evaluator.haspi import haspi_v2
from clarity.evaluator.hasqi import hasqi_v2
from clarity.utils.audiogram import Audiogram
from gammatone.gtgram import gtgram
from spafe.features.gfcc import gfcc

import earflow

RATE = 16000


def race(rounds: int, *works: tuple[int, Callable[[], object]]) -> list[float]:
    """The seconds for a call of each work, which is called that often in a row. They take turns,
    and the best round counts."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for i, (calls, work) in enumerate(works):
            start = time.perf_counter()
            for _ in range(calls):
                work()
            best[i] = min(best[i], (time.perf_counter() - start) / calls)
    return best


def import_seconds() -> float:
    code = "from time import time; import numpy; t = time(); import earflow; print(time() - t)"
    with tempfile.TemporaryDirectory() as folder:  # The first run leaves its bytecode here.
        caching = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        command = [sys.executable, "-c", code]
        return min(float(subprocess.check_output(command, env=caching)) for _ in range(9))


def zwicker() -> None:
    """Each gives the loudness and the specific loudness of five seconds at 48 kHz."""
    times = np.arange(5 * 48000) / 48000
    bursts = np.random.default_rng(0).normal(0, 0.02, len(times)) * np.sin(4 * np.pi * times) ** 2
    graph = earflow.Graph("zwicker", {"calibration_db": 93.98})  # Pascals.
    ours, theirs = race(
        10,
        (5, lambda: graph(bursts, 48000)),
        (1, lambda: metasona.time_varying_loudness(bursts, 48000)),
    )
    print("\n| ISO 532-1, five seconds at 48 kHz | ms | Times `zwicker` |\n|---|---:|---:|")
    for name, seconds in ("earflow `zwicker`", ours), ("MetaSona", theirs):
        print(f"| {name} | {1000 * seconds:.1f} | {seconds / ours:.2f} |")


def scores() -> None:
    """On five seconds of a recorded voice at 65 dB SPL, in noise, for a moderate loss."""
    loss = {250: 20, 500: 25, 1000: 35, 2000: 45, 4000: 55, 6000: 60}
    listener = Audiogram(np.array(list(loss.values())), np.array(list(loss)))
    clips = sorted(Path("/usr/share/sounds/alsa").glob("*_*.wav"))
    print("\n| Score | Rate | earflow, ms | Compared with | Its ms | Times as long |")
    print("|---|---:|---:|---|---:|---:|")
    for rate in 16000, 48000:
        lower = earflow.chain(earflow.nodes.resample(rate=rate))
        speech = np.concatenate([lower(clip).audio for clip in clips])[: 5 * rate]
        x = speech.astype(float) / speech.std() * 10 ** (-35 / 20)
        y = x + np.random.default_rng(0).normal(0, x.std() / 3, len(x))
        pair = {"clean": x.astype(np.float32), "processed": y.astype(np.float32)}
        for_clarity = x, rate, y, rate, listener
        peers: list[tuple[str, str, Callable[[], object]]] = [
            ("stoi", "pystoi, STOI", partial(pystoi.stoi, x, y, rate)),
            ("stoi", "pystoi, ESTOI", partial(pystoi.stoi, x, y, rate, extended=True)),
            ("haspi", "pyclarity", partial(haspi_v2, *for_clarity, level1=100)),
            ("hasqi", "pyclarity", partial(hasqi_v2, *for_clarity, 1, level1=100)),
            ("haaqi", "pyclarity", partial(haaqi_v1, *for_clarity, 1, level1=100)),
        ]
        if importlib.util.find_spec("fast_stoi"):  # ./dev leaves it out, since it needs Rust.
            fast = partial(importlib.import_module("fast_stoi").stoi, *pair.values(), rate)
            peers[2:2] = [
                ("stoi", "fast-stoi, STOI", fast),
                ("stoi", "fast-stoi, ESTOI", partial(fast, True)),
            ]
        for name, peer, work in peers:
            graph = earflow.Graph(name, {} if name == "stoi" else {"audiogram": loss})
            rounds = 20 if name == "stoi" else 3
            ours, theirs = race(rounds, (5, partial(graph, pair, rate)), (1, work))
            print(
                f"| `{name}` | {rate} | {1000 * ours:.2f} | {peer} | {1000 * theirs:.1f} "
                f"| {theirs / ours:.1f} |"
            )


def after_the_bank() -> None:
    """On 16 bands of five seconds, and on the cochleagram of ten minutes."""
    random = np.random.default_rng(0)
    bands = random.normal(0, 0.1, (5 * RATE + 1, 1, 16)).astype(np.float32)
    levels = random.normal(0, 0.1, (60000, 1, 64)).astype(np.float32)
    hilbert, deltas = earflow.chain(earflow.nodes.hilbert()), earflow.chain(earflow.nodes.deltas())
    print("\n| Node | Time, in times the other's |\n|---|---:|")
    for name, ours, theirs in [
        (
            "`hilbert`, SciPy, on 80,000 frames",
            lambda: hilbert(bands[1:], RATE),
            lambda: abs(scipy.signal.hilbert(bands[1:].astype(float), axis=0)),
        ),
        (
            "The same on 80,001",
            lambda: hilbert(bands, RATE),
            lambda: abs(scipy.signal.hilbert(bands.astype(float), axis=0)),
        ),
        (
            "`deltas`, librosa",
            lambda: deltas(levels, 100),
            lambda: librosa.feature.delta(levels, axis=0, mode="nearest"),
        ),
    ]:
        our_seconds, their_seconds = race(5, (1, ours), (1, theirs))
        print(f"| {name} | {our_seconds / their_seconds:.2f} |")


def main() -> None:
    if os.environ.get("OMP_NUM_THREADS") != "1":
        sys.exit("set OMP_NUM_THREADS=1, as ./dev bench python does")
    minute = np.random.default_rng(0).uniform(-0.5, 0.5, 60 * RATE).astype(np.float32)
    cochleagram, cepstra = earflow.Graph("cochleagram"), earflow.Graph("gfcc")
    frames: dict[str, Any] = {"n_fft": 512, "win_length": 400, "hop_length": 160, "n_mels": 64}
    with ThreadPoolExecutor(2) as pool:
        ours, second, ten, our_cepstra, mel, spafe = race(
            20,
            (3, lambda: cochleagram(minute, RATE)),
            (180, lambda: cochleagram(minute[:RATE], RATE)),
            (1, lambda: list(pool.map(cochleagram, [minute] * 10, [RATE] * 10))),
            (3, lambda: cepstra(minute, RATE)),
            (3, lambda: librosa.feature.melspectrogram(y=minute, sr=RATE, **frames)),
            (1, lambda: gfcc(minute, RATE, nfilts=64)),
        )

    print("| From Python | |\n|---|---:|")
    print(f"| `import earflow`, after NumPy | {1000 * import_seconds():.0f} ms |")
    print(f"| A call on one second, over its share of a minute | {60 * second / ours:.2f} |")
    print(f"| Two Python threads over one | {10 * ours / ten:.2f} |")

    rows = {
        "earflow `cochleagram`": ours,
        "earflow `gfcc`": our_cepstra,
        "librosa's mel spectrogram": mel,
        "spafe's GFCC": spafe,
        "`gammatone`'s gtgram": race(2, (1, lambda: gtgram(minute, RATE, 0.025, 0.01, 64, 50)))[0],
    }
    print("\n| A minute at 16 kHz, 64 bands | ms | Times `cochleagram` |\n|---|---:|---:|")
    for name, seconds in rows.items():
        print(f"| {name} | {1000 * seconds:.1f} | {seconds / ours:.2f} |")
    zwicker()
    scores()
    after_the_bank()


if __name__ == "__main__":
    main()
