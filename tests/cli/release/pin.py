"""Writes tests/fixtures/release with the executable of version 0.1.0.

Usage: python tests/release/pin.py PATH/TO/tgvsolve
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parents[2] / "fixtures" / "release"
WEIGHTS = "--alpha1 0.05"
LIGHT = "--alpha1 0.005"
CASES = {
    "denoise": f"denoise grey.npy {WEIGHTS}",
    "classical": f"denoise grey.npy {WEIGHTS} --alpha0 0.07 --tikhonov 0",
    "nu": f"denoise grey.npy {WEIGHTS} --nu 0.2",
    "map": "denoise grey.npy --alpha1 map.npy",
    "coupled": f"denoise colour.npy {WEIGHTS}",
    "separate": f"denoise colour.npy {WEIGHTS} --channels separate",
    "gaussian": f"deblur grey.npy --kernel gaussian:0.8 {LIGHT}",
    "motion": f"deblur grey.npy --kernel motion.txt {LIGHT}",
    "inpaint": f"inpaint grey.npy --mask mask.npy {WEIGHTS}",
    "zoom": f"zoom small.npy --factor 2 {LIGHT}",
    "restore": f"restore small.npy --operator pairs.mtx --size 18x28 {LIGHT}",
}
COMMANDS = "denoise deblur inpaint zoom restore lab add-noise metrics completions"


def scene(height, width):
    y, x = np.mgrid[:height, :width] / max(height, width)
    return np.where(np.hypot(x - 0.4, y - 0.35) < 0.22, 0.9 - 0.4 * y, 0.1 + 0.5 * x)


def write_inputs():
    random = np.random.default_rng(1)

    def save_noisy(name, clean):
        noisy = clean + random.normal(0, 0.05, clean.shape)
        np.save(FOLDER / name, noisy.astype(np.float32))

    save_noisy("grey.npy", scene(28, 36))
    save_noisy("small.npy", scene(14, 18))
    save_noisy("colour.npy", scene(16, 20)[..., None] * [1.0, 0.7, 0.4])
    np.save(FOLDER / "map.npy", (0.02 + 0.08 * scene(28, 36)).astype(np.float32))
    mask = random.random((28, 36)) < 0.4
    mask[4:10, 22:30] = True
    np.save(FOLDER / "mask.npy", mask.astype(np.float32))
    (FOLDER / "motion.txt").write_text("0.3 0.1 0\n0 0.3 0\n0 0.1 0.2\n")
    entries = [f"{p // 36 * 18 + p % 18 + 1} {p + 1} 0.5\n" for p in range(28 * 18)]
    banner = "%%MatrixMarket matrix coordinate real general\n252 504 504\n"
    (FOLDER / "pairs.mtx").write_text(banner + "".join(entries))


def run(line):
    command = [sys.argv[1], *line.split()]
    return subprocess.run(command, cwd=FOLDER, check=True, capture_output=True, text=True).stdout


def solve(line):
    """The result, and the sweeps and Newton steps that it took."""
    with tempfile.TemporaryDirectory() as scratch:
        report = run(f"{line} -o {scratch}/u.npy --threads 1 --report /dev/stdout")
        solves = json.loads(report)["solves"]
        work = [sum(s[key] for s in solves) for key in ("sweeps", "newton_steps")]
        return np.load(f"{scratch}/u.npy"), *work


def pin(name, line):
    exact = solve(f"{line} --tol 1e-9")[0]
    np.save(FOLDER / f"{name}.u.npy", exact.astype(np.float32))
    return {
        "name": name,
        "line": line,
        "sweeps": solve(f"{line} --method alg2")[1],
        "newton_steps": solve(f"{line} --warm-start 0 --linear-solver direct")[2],
    }


def flags(command):
    text = run(f"{command} -h")
    listed = re.findall(r"^ +(?:(-\w), )?(--[\w-]+)", text, re.MULTILINE)
    return " ".join(sorted({flag for pair in listed for flag in pair if flag}))


write_inputs()
pins = {
    "cases": [pin(name, line) for name, line in CASES.items()],
    "flags": {command: flags(command) for command in COMMANDS.split()},
}
(FOLDER / "pins.json").write_text(json.dumps(pins, indent=1) + "\n")
