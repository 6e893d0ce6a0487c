import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import earflow

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def source():
    return Path(__file__).parents[2]


@pytest.fixture
def build():
    return Path(earflow.__file__).parents[2]


@pytest.fixture
def program(build):
    def run(*arguments):
        command = [build / "bin/earflow", *map(str, arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    return run


@pytest.fixture
def python():
    """Runs a script in a new interpreter, and returns what it prints."""

    def run(text):
        Path("script.py").write_text(text)
        command = [sys.executable, "script.py"]
        return subprocess.run(
            command, check=True, stdout=subprocess.PIPE, text=True, timeout=120
        ).stdout

    return run


@pytest.fixture
def noise():
    random = np.random.default_rng(1)
    return lambda *shape: random.uniform(-0.5, 0.5, shape).astype(np.float32)


@pytest.fixture
def error_db():
    def measure(actual, expected):
        actual, expected = np.squeeze(actual), np.squeeze(np.asarray(expected, float))
        assert actual.shape == expected.shape
        return 10 * np.log10(np.sum((actual - expected) ** 2) / np.sum(expected**2) + 1e-30)

    return measure


@pytest.fixture(scope="session")
def spoken():
    """The recorded voice that ALSA tests loudspeakers with, at 16 kHz."""
    folder = Path("/usr/share/sounds/alsa")
    lower = earflow.chain(earflow.nodes.resample(rate=16000))
    clips = [lower(folder / f"{place}_Left.wav") for place in ("Front", "Rear", "Side")]
    return np.concatenate(clips).ravel()
