"""Runs the executable on files that each format's own library writes and reads.

The environment variable TGVSOLVE names the executable. Without it, that is target/debug/tgvsolve.
"""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

DEFAULT = Path(__file__).resolve().parents[2] / "target" / "debug" / "tgvsolve"


class Executable:
    """Runs a command line in the current folder, and returns what it wrote to standard error."""

    def __init__(self):
        name = os.environ.get("TGVSOLVE", str(DEFAULT))
        found = shutil.which(name)
        assert found, f"there is no executable {name}; run cargo build, or set TGVSOLVE"
        self.path = Path(found).resolve()

    def __call__(self, line, code=0, **variables):
        words = line.split() if isinstance(line, str) else line
        environment = os.environ | {"RAYON_NUM_THREADS": "1"} | variables
        done = subprocess.run(
            [self.path, *words], capture_output=True, encoding="utf-8", env=environment, check=False
        )
        assert done.returncode == code, done.stderr
        self.stdout = done.stdout
        return done.stderr

    def copy(self, line, code=0, **variables):
        """Denoises with a weight so small that the result equals the input."""
        return self(f"denoise {line} --alpha1 1e-25", code, **variables)


@pytest.fixture
def run(tmp_path, monkeypatch):
    executable = Executable()
    monkeypatch.chdir(tmp_path)
    return executable


@pytest.fixture
def noisy():
    """Makes samples of any shape around one half, with the same noise in every run."""
    generator = np.random.default_rng(1)
    return lambda *shape: (0.5 + 0.05 * generator.standard_normal(shape)).astype("f4")
