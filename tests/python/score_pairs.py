"""Pairs of clean and processed sound, and what earflow and other programs score them."""

import functools
import logging
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pystoi
import scipy.signal
from clarity.evaluator.haaqi import haaqi_v1
from clarity.evaluator.haspi import haspi_v2
from clarity.evaluator.hasqi import hasqi_v2
from clarity.utils.audiogram import Audiogram
from measures import synthetic_music

from earflow import Graph, chain, nodes

logging.disable(logging.WARNING)  # pyclarity logs each audiogram that it interpolates.

AUDIOGRAMS = {
    "normal": {250: 0, 6000: 0},
    "mild": {250: 10, 500: 15, 1000: 20, 2000: 25, 4000: 35, 6000: 40},
    "moderate": {250: 20, 1000: 35, 3000: 50, 8000: 65},
    "severe": {250: 50, 500: 55, 1000: 65, 2000: 75, 4000: 85, 6000: 90},
}


def recorded_speech(rate):
    """The voice that ALSA tests loudspeakers with."""
    folder = Path("/usr/share/sounds/alsa")
    return np.concatenate(
        [read(folder / f"{name}.wav", rate) for name in ("Front_Left", "Rear_Right")]
    )


def synthetic_speech(rate):
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        text = "The ear hears the world in many bands at once."
        subprocess.run(["espeak-ng", "-w", file.name, text], check=True)
        return read(file.name, rate)


def recorded_music(rate):
    """By Michael Kievernagel, from Debian's package asc-music."""
    return read("/usr/share/games/asc/music/frontiers.mp3", rate)[60 * rate : 63 * rate]


def read(path, rate):
    return chain(nodes.downmix(), nodes.resample(rate=rate))(path).data.ravel()


def noise(clean, rate, audiogram):
    """Low-passed, about as speech is, at an SNR of 12 dB."""
    white = np.random.default_rng(1).normal(size=len(clean))
    masker = scipy.signal.lfilter(*scipy.signal.butter(1, 500, fs=rate), white)
    return aided(clean + masker * clean.std() / masker.std() / 4, rate, audiogram, ratio=1)


def clipping(clean, rate, audiogram):
    return aided(np.clip(clean, -clean.std() / 2, clean.std() / 2), rate, audiogram, ratio=1)


def reverberation(clean, rate, audiogram):
    """It falls by 60 dB in 0.6 s, and is as strong as the direct sound."""
    frames = round(0.6 * rate)
    room = np.random.default_rng(2).normal(size=frames) * np.logspace(0, -3, frames)
    room /= np.linalg.norm(room)
    room[0] = 1
    return aided(scipy.signal.fftconvolve(clean, room)[: len(clean)], rate, audiogram, ratio=1)


def delay(clean, rate, audiogram):
    """By 23 ms. It alone gets no gain, so that some bands stay below the listener's threshold."""
    return np.roll(clean, round(0.023 * rate))


def hearing_aid(clean, rate, audiogram):
    return aided(clean, rate, audiogram, ratio=3)


def aided(sound, rate, audiogram, ratio):
    aid = Graph("hearing_aid", {"audiogram": audiogram, "ratio": ratio, "ceiling_db": 20})
    return aid(sound, rate).data.ravel()


SOUNDS = [recorded_speech, synthetic_speech, recorded_music, synthetic_music]
TREATMENTS = [noise, clipping, reverberation, delay, hearing_aid]


@functools.cache
def at_65_db(sound, rate):
    return Graph("calibrate")(sound(rate), rate).data.ravel()


def pair(sound, treatment, audiogram, rate):
    clean = at_65_db(sound, rate)
    return clean, treatment(clean, rate, audiogram).astype(np.float32)


def ours(name, clean, processed, rate, **values):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* ms late, and without that")  # As it is meant to be.
        out = Graph(name, values)({"clean": clean, "processed": processed}, rate)
    return (float(out["stoi"]), float(out["estoi"])) if name == "stoi" else float(out)


def of_pystoi(clean, processed, rate):
    np.random.seed(0)
    clean, processed = clean.astype(float), processed.astype(float)
    return tuple(pystoi.stoi(clean, processed, rate, extended) for extended in (False, True))


def of_pyclarity(name, clean, processed, rate, audiogram, equalise=True, level1=100, runs=1):
    """The mean of some runs, since it adds noise."""
    np.random.seed(0)
    listener = Audiogram(list(audiogram.values()), list(audiogram))
    given = clean.astype(float), rate, processed.astype(float), rate, listener
    score = {"haspi": haspi_v2, "hasqi": hasqi_v2, "haaqi": haaqi_v1}[name]
    more = {} if name == "haspi" else {"equalisation": 1 if equalise else 2}
    return np.mean([score(*given, level1=level1, **more)[0] for _ in range(runs)])
