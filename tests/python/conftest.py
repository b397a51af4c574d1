import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"


def command(*words):
    line = [sys.executable, "-m", "tgvsolve", *map(str, words)]
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout


def scene(*shape):
    """A ramp with a bright box in it."""
    axes = np.meshgrid(*(np.linspace(0, 1, n) for n in shape), indexing="ij")
    inside = np.all([abs(axis - 0.45) < 0.22 for axis in axes], axis=0)
    return 0.2 + 0.3 * axes[-1] + 0.4 * inside


def noisy(*shape, sigma=0.05):
    return np.random.default_rng(1).normal(scene(*shape), sigma)


def distance(a, b):
    assert a.shape == b.shape
    return np.abs(a - b).max()


@pytest.fixture
def picture():
    return noisy(24, 30)
