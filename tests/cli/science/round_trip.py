"""Checks the executable's output with the libraries of each format.

Usage: python tests/science/round_trip.py PATH/TO/tgvsolve [FILE ...]

Each file, by default each fixture, is denoised with negligible weights into its
own format and into the others, and is zoomed. It needs the packages that
libraries.py imports.
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import mrcfile
import numpy as np
from libraries import read
from numpy.testing import assert_allclose, assert_equal

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures" / "science"
# Odd, so that the start of an MRC map stays a whole index.
FACTOR = 3


def run(executable, command, source, target, *flags):
    line = [executable, command, source, "-o", target, "--alpha1", "1e-25", *flags]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    written = read(target)
    # mrcfile has no voids, and so no statistics of a map with NaN.
    if target.name == "converted.mrc" and not np.isnan(written[0].values).any():
        assert mrcfile.validate(target, io.StringIO())
    # MRC has only ångström, and gets the bare numbers of a spacing in degrees.
    if target.suffix == ".mrc" and "loses its unit" in done.stderr:
        written[0].spacing = {a: s * 1e10 for a, s in written[0].spacing.items()}
    return written


def assert_same_values(new, old):
    assert_allclose(new, old, rtol=1e-6, atol=1e-7 * np.nanmax(abs(old)))


def in_order(series):
    """The values along T, Z, Y, X and the channels. Pages without a name are Z."""
    axes = series.axes.translate(str.maketrans("QIS", "ZZC"))
    order = sorted(range(len(axes)), key=lambda axis: "TZYXC".index(axes[axis]))
    return series.values.transpose(order).squeeze()


def own_format(executable, source, folder):
    written = run(executable, "denoise", source, folder / source.name)
    for old, new in zip(read(source), written, strict=True):
        assert_equal((new.axes, new.dtype), (old.axes, old.dtype))
        assert_equal(new.spacing, old.spacing)
        assert_equal(new.metadata, old.metadata)
        assert_same_values(new.values, old.values)


def other_formats(executable, source, folder):
    series = read(source)
    for suffix in (".nii.gz", ".mrc", ".fits", ".tif", ".ome.tif"):
        if len(series) > 1 and suffix in (".nii.gz", ".mrc"):
            continue
        target = folder / f"converted{suffix}"
        written = run(executable, "denoise", source, target, "--output-type", "float32")
        for old, new in zip(series, written, strict=True):
            # MRC has no axis for channels.
            if suffix != ".mrc" or not {"C", "S"} & set(old.axes):
                assert_same_values(in_order(new), in_order(old))
            for axis, length in zip(old.axes, old.values.shape, strict=True):
                if length > 1 and axis in old.spacing and (axis, suffix) != ("T", ".mrc"):
                    step = new.spacing[axis]
                    assert_allclose(step, old.spacing[axis], 1e-6, err_msg=suffix)


def zoomed(executable, source, folder):
    flags = ("--factor", str(FACTOR), "--tol", "0.1")
    written = run(executable, "zoom", source, folder / source.name, *flags)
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


def main():
    executable, *names = sys.argv[1:]
    fixtures = [path for path in sorted(FIXTURES.iterdir()) if path.suffix != ".json"]
    failures = 0
    for source in [Path(name) for name in names] or fixtures:
        for check in (own_format, other_formats, zoomed):
            with tempfile.TemporaryDirectory() as folder:
                try:
                    check(executable, source, Path(folder))
                except (AssertionError, KeyError, ValueError) as error:
                    failures += 1
                    print(f"FAILED {source.name}, {check.__name__}: {error!r:.900}")
                else:
                    print(f"ok     {source.name}, {check.__name__}")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
