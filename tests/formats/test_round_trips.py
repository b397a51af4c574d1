"""Each file is denoised with negligible weights into its own format and the others, and is zoomed.

The files are those of tests/fixtures/science, or of the folder that the environment variable
TGVSOLVE_FILES names.
"""

import io
import os
from functools import partial
from pathlib import Path

import mrcfile
import numpy as np
import pytest
from libraries import read
from numpy.testing import assert_allclose, assert_equal

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures" / "science"
FOLDER = Path(os.environ.get("TGVSOLVE_FILES", FIXTURES)).resolve()
FILES = [path for path in sorted(FOLDER.iterdir()) if path.suffix != ".json"]
pytestmark = pytest.mark.parametrize("source", FILES, ids=lambda path: path.name)

# Odd, so that the start of an MRC map stays a whole index.
FACTOR = 3


def restore(run, command, source, target, *flags):
    messages = run([command, source, "-o", target, "--alpha1", "1e-25", *flags])
    written = read(target)
    # mrcfile has no voids, and so no statistics of a map with NaN.
    if target.name == "converted.mrc" and not np.isnan(written[0].values).any():
        is_valid = partial(mrcfile.validate, print_file=io.StringIO())
        # A header from before the standard is handed on as it is.
        assert is_valid(target) or source.suffix in (".map", ".mrc") and not is_valid(source)
    # MRC has only ångström, and gets the bare numbers of a spacing in degrees.
    if target.suffix == ".mrc" and "loses its unit" in messages:
        written[0].spacing = {a: s * 1e10 for a, s in written[0].spacing.items()}
    return written


def assert_same_values(new, old):
    assert_allclose(new, old, rtol=1e-6, atol=1e-7 * np.nanmax(abs(old)))


def in_order(series):
    """The values along T, Z, Y, X and the channels. Pages without a name are Z."""
    axes = series.axes.translate(str.maketrans("QIS", "ZZC"))
    order = sorted(range(len(axes)), key=lambda axis: "TZYXC".index(axes[axis]))
    return series.values.transpose(order).squeeze()


def test_its_own_format_keeps_everything(run, source, tmp_path):
    written = restore(run, "denoise", source, tmp_path / source.name)
    for old, new in zip(read(source), written, strict=True):
        assert_equal((new.axes, new.dtype), (old.axes, old.dtype))
        assert_equal(new.spacing, old.spacing)
        assert_equal(new.metadata, old.metadata)
        assert_same_values(new.values, old.values)


def test_other_formats_keep_values_and_spacing(run, source, tmp_path):
    series = read(source)
    for suffix in (".nii.gz", ".mrc", ".fits", ".tif", ".ome.tif"):
        if len(series) > 1 and suffix in (".nii.gz", ".mrc"):
            continue
        target = tmp_path / f"converted{suffix}"
        written = restore(run, "denoise", source, target, "--output-type", "float32")
        for old, new in zip(series, written, strict=True):
            # MRC has no axis for channels.
            if suffix != ".mrc" or not {"C", "S"} & set(old.axes):
                assert_same_values(in_order(new), in_order(old))
            for axis, length in zip(old.axes, old.values.shape, strict=True):
                if length > 1 and axis in old.spacing and (axis, suffix) != ("T", ".mrc"):
                    step = new.spacing[axis]
                    assert_allclose(step, old.spacing[axis], 1e-6, err_msg=suffix)


def test_a_zoom_keeps_the_place_in_the_world(run, source, tmp_path):
    flags = ("--factor", str(FACTOR), "--tol", "0.1")
    written = restore(run, "zoom", source, tmp_path / source.name, *flags)
    for old, new in zip(read(source), written, strict=True):
        assert_equal((new.axes, new.dtype), (old.axes, old.dtype))
        zoom = dict(zip(old.axes, np.divide(new.values.shape, old.values.shape), strict=True))
        for axis, step in old.spacing.items():
            assert_allclose(new.spacing[axis] * zoom.get(axis, 1), step, 1e-6)
        assert_allclose(np.isnan(new.values).mean(), np.isnan(old.values).mean())
        if old.world:
            factors = np.array([zoom.get(axis, 1) for axis in "XYZ"])
            for index in np.array([[0, 0, 0], [3, 2, 1]]):
                centre = (index + 0.5) * factors - 0.5
                step = min(abs(np.subtract(old.world(index + 1), old.world(index))).max(), 1)
                assert_allclose(new.world(centre), old.world(index), 0, 1e-4 * step)
