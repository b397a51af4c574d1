"""Patterns for inputs, and the format of a result in a folder. No shell takes part."""

from pathlib import Path

import mrcfile
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from PIL import Image

NAMES = ["a1.npy", "a22.npy", "b1.npy", ".a3.npy", "c[1].npy"]


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("scans [old]/*.npy", ["a1", "a22", "b1", "c[1]"]),
        ("scans [old]/a?.npy", ["a1"]),
        ("s*/*1.n*y", ["a1", "b1"]),
        ("*/c[1].npy", ["c[1]"]),
        ("scans [old]/.a*", [".a3"]),
        ("scans [old]/z*.npy", []),
    ],
)
@pytest.mark.parametrize("is_absolute", [False, True])
def test_a_pattern_is_expanded(run, noisy, pattern, found, is_absolute):
    for folder in ("scans [old]", "out"):
        Path(folder).mkdir()
    for name in NAMES:
        np.save(f"scans [old]/{name}", noisy(4, 4))
    pattern = Path.cwd() / pattern if is_absolute else pattern
    messages = run(["denoise", pattern, "-o", "out", "--alpha1", "0.1"], 0 if found else 1)
    assert sorted(path.stem for path in Path("out").iterdir()) == found
    assert found or "z*.npy: there is no such file" in messages


def test_what_a_pattern_finds_is_guarded_as_an_input(run, noisy):
    np.save("a.npy", noisy(4, 4))
    assert "also an input" in run.copy("*.npy -o ./", 1)


@pytest.mark.skipif(Path().absolute().drive != "", reason="Windows allows no * in a name")
def test_a_file_with_a_star_in_its_name_is_no_pattern(run, noisy):
    np.save("a*.npy", values := noisy(4, 4))
    np.save("ab.npy", noisy(4, 4))
    run.copy("a*.npy -o out.npy")
    assert_allclose(np.load("out.npy"), values)


@pytest.mark.parametrize(
    ("name", "write", "read"),
    [
        ("tilt.ali", mrcfile.write, mrcfile.read),
        ("tilt.preali", mrcfile.write, mrcfile.read),
        ("scan.btf", tifffile.imwrite, tifffile.imread),
        ("scan", tifffile.imwrite, tifffile.imread),
        ("photo.jfif", lambda name, a: Image.fromarray(a).save(name), Image.open),
    ],
)
def test_a_result_in_a_folder_has_the_format_of_its_input(run, name, write, read):
    write(name, values := np.full((6, 8), 100, "u1"))
    Path("out").mkdir()
    run.copy(f"{name} -o out/")
    assert_allclose(read(f"out/{name}"), values)
    assert "names no output format" in run.copy(f"{name} -o out.xyz", 1)
