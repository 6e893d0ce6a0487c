"""Stimuli and measures that several test files use."""

import numpy as np


def db(amplitude):
    return 20 * np.log10(np.abs(amplitude))


def level(samples, axis=None):
    return 10 * np.log10(np.mean(np.square(samples, dtype=float), axis=axis))


def tone(hz, level_db, rate, seconds=0.4):
    """`level_db` is that of its RMS."""
    times = np.arange(round(rate * seconds)) / rate
    return np.sqrt(2) * 10 ** (level_db / 20) * np.sin(2 * np.pi * hz * times)


def steady(signal):
    """The part of an output that has settled, and is not yet near its end."""
    frames = len(signal.data)
    return signal.data[frames // 2 : frames - frames // 8]


def impulse(frames, at=0):
    return np.eye(1, frames, at)[0]


def spectrum_db(samples):
    """Of one second, the index is the frequency in Hz."""
    return db(np.fft.rfft(np.squeeze(np.asarray(samples, float)), axis=0) + 1e-30)


def gaussian(*shape, seed=0):
    return np.random.default_rng(seed).normal(0, 0.1, shape).astype(np.float32)


def synthetic_music(rate):
    """Plucked notes that ring into each other."""
    times = np.arange(3 * rate) / rate
    music = np.zeros_like(times)
    for beat, semitones in enumerate([0, 7, 16, 12, -5, 14, 19, 23]):
        age = np.maximum(times - beat / 3, 0)
        for harmonic in range(1, 10):
            hz = 196 * 2 ** (semitones / 12) * harmonic
            music += np.exp(-age * (2 + harmonic)) * np.sin(2 * np.pi * hz * age) / harmonic
    return music
