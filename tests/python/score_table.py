"""Compares the four scores with pystoi and pyclarity on 80 pairs. ./dev scores runs it.

Each sound meets each treatment and each audiogram, and the rates take turns. pyclarity's results
are kept in build/scores, since they take most of the time.
"""

import itertools
import sys
from pathlib import Path

import joblib
import numpy as np
import score_pairs as pairs

RATES = [16000, 24000, 44100, 48000]
BOUNDS = {"stoi": 0.0001, "estoi": 0.0001, "haspi": 0.005, "hasqi": 0.005, "haaqi": 0.005}

of_pyclarity = joblib.Memory(Path(__file__).parents[2] / "build/scores", verbose=0).cache(
    pairs.of_pyclarity
)


def compare(sound, treatment, listener, rate):
    """The words for a row, and each score from earflow and from the other program."""
    audiogram = pairs.AUDIOGRAMS[listener]
    given = *pairs.pair(sound, treatment, audiogram, rate), rate
    scores = list(zip(pairs.ours("stoi", *given), pairs.of_pystoi(*given), strict=True))
    for name in "haspi", "hasqi", "haaqi":
        theirs = of_pyclarity(name, *given, audiogram, runs=3)
        scores.append((pairs.ours(name, *given, audiogram=audiogram), theirs))
    return [sound.__name__, treatment.__name__, listener, str(rate)], scores


def cases():
    for (i, sound), (j, treatment), (k, listener) in itertools.product(
        enumerate(pairs.SOUNDS), enumerate(pairs.TREATMENTS), enumerate(pairs.AUDIOGRAMS)
    ):
        yield sound, treatment, listener, RATES[(i + j + k) % len(RATES)]


def print_row(cells):
    print("|", " | ".join(cells), "|", flush=True)


def main():
    print("earflow's scores, and in brackets how far above the other program's they are\n")
    print_row(["Sound", "Treatment", "Loss", "Rate", *BOUNDS])
    print_row(["---"] * (4 + len(BOUNDS)))
    worst = np.zeros(len(BOUNDS))
    work = joblib.Parallel(n_jobs=-1, return_as="generator")
    for words, scores in work(joblib.delayed(compare)(*case) for case in cases()):
        print_row([*words, *(f"{ours:.4f} ({ours - theirs:+.6f})" for ours, theirs in scores)])
        worst = np.maximum(worst, [abs(ours - theirs) for ours, theirs in scores])
    print_row(["Furthest apart", "", "", "", *(f"{distance:.6f}" for distance in worst)])
    if not all(worst <= list(BOUNDS.values())):
        sys.exit(f"A score is outside its bound: {BOUNDS}")


if __name__ == "__main__":
    main()
