"""Files beside a picture, and file systems that behave as those of other systems do."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose

only_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs LD_PRELOAD")


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("name", "options", "world"),
    [
        ("in.tif", {"PROFILE": "BASELINE", "TFW": "YES"}, "in.tfw"),
        ("in.png", {"WORLDFILE": "YES"}, "in.wld"),
    ],
)
def test_a_warning_names_each_sidecar(run, name, options, world):
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(30, 0, 5e5, 0, -30, 4e6)}
    with rasterio.open(name, "w", None, 16, 16, 1, dtype="uint8", **place, **options) as file:
        file.write(np.arange(256, dtype="u1").reshape(16, 16), 1)
    named = re.findall(r"sidecar (\S+)", run.copy(f"{name} -o out.tif"))
    assert named == [world, f"{name}.aux.xml"]
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open("out.tif", "r+") as file:
        file.build_overviews([2])
    assert "sidecar out.tif.ovr is left" in run.copy(f"{name} -o out.tif")
    assert "sidecar" not in run.copy("out.tif -o other.tif")


def preloaded(source):
    """The environment in which C functions stand in for those of the system."""
    Path("shim.c").write_text("#include <errno.h>\n#include <fcntl.h>\n" + source)
    subprocess.run(["cc", "-shared", "-fPIC", "-w", "shim.c", "-o", "shim.so"], check=True)
    return {"LD_PRELOAD": str(Path("shim.so").resolve())}


@pytest.fixture
def values(run, noisy):
    np.save("in.npy", samples := noisy(6, 8))
    Path("out.npy").write_text("old")
    return samples


@only_linux
@pytest.mark.parametrize("error", ["ENOTSUP", "EINVAL", "ENOTTY", "EIO"])
def test_a_share_that_cannot_sync_gets_the_output_and_a_failing_disk_does_not(run, values, error):
    shim = preloaded(f"int fsync(int file) {{ errno = {error}; return -1; }}")
    run.copy("in.npy -o out.npy", int(error == "EIO"), **shim)
    if error == "EIO":
        assert Path("out.npy").read_text() == "old"
    else:
        assert_allclose(np.load("out.npy"), values)


def held_open(attempts):
    return preloaded(f"""
        int renameat(int, const char *, int, const char *);
        int rename(const char *from, const char *to) {{
            static int count;
            if (count++ >= {attempts}) return renameat(AT_FDCWD, from, AT_FDCWD, to);
            errno = EACCES;
            return -1;
        }}""")


@only_linux
def test_a_file_that_is_held_open_for_a_moment_is_replaced(run, values):
    run.copy("in.npy -o out.npy", **held_open(3))
    assert_allclose(np.load("out.npy"), values)
    assert not list(Path().glob(".tgvsolve-*"))


@only_linux
def test_the_result_is_kept_and_named_if_the_file_stays_open(run, values):
    message = run.copy("in.npy -o out.npy", 1, **held_open(1000))
    assert Path("out.npy").read_text() == "old"
    assert_allclose(np.load(re.search(r"kept as (\S+);", message)[1]), values)
