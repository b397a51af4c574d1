"""Whether the sections of an MRC file are a volume or separate images."""

import json
from pathlib import Path

import mrcfile
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose


def write(name, values, group, slices):
    with mrcfile.new(name, values, compression="gzip" if name.endswith("gz") else None) as file:
        file.header.ispg, file.header.mz = group, slices
        file.voxel_size = 1.5


@pytest.mark.parametrize(
    ("name", "group", "slices", "axes"),
    [
        ("relion.mrc", 0, 4, "ZYX"),
        ("relion.map.gz", 0, 4, "ZYX"),
        ("standard.mrc", 1, 4, "ZYX"),
        ("movie.mrc", 0, 1, "TYX"),
        ("particles.mrcs", 1, 4, "TYX"),
        ("PARTICLES.MRCS.gz", 0, 4, "TYX"),
        ("tilts.st", 0, 4, "TYX"),
        ("tilts.ali", 1, 4, "TYX"),
        ("subtomograms.mrcs", 401, 2, "TZYX"),
    ],
)
def test_the_header_and_the_name_tell_a_stack_from_a_volume(run, noisy, name, group, slices, axes):
    write(name, noisy(4, 8, 8), group, slices)
    for path in (name, f"out/{name}"):
        run(f"info {path} --json")
        assert json.loads(run.stdout)["series"][0]["axes"] == axes
        if path == name:
            Path("out").mkdir()
            run.copy(f"{name} -o out/")


def test_a_map_from_relion_is_restored_and_zoomed_as_a_volume(run, noisy):
    values = noisy(4, 8, 8)
    for name, group in (("relion", 0), ("standard", 1)):
        write(f"{name}.mrc", values, group, 4)
        run(f"zoom {name}.mrc -o {name}2.mrc --factor 2 --alpha1 0.02")
    with mrcfile.open("relion2.mrc") as file:
        assert (file.header.ispg, file.header.mz, file.voxel_size.item()) == (0, 8, (0.75,) * 3)
        assert_allclose(file.data, mrcfile.read("standard2.mrc"))


@pytest.mark.parametrize(
    ("source", "target"),
    [("in.tif", "out.mrcs"), ("in.mrcs", "out.mrcs"), ("in.mrcs", "out.mrc"), ("in.mrc", "out.st")],
)
def test_a_stack_is_written_as_a_stack(run, noisy, source, target):
    values = noisy(5, 8, 8)
    if source == "in.tif":
        tifffile.imwrite(source, values)
    else:
        write(source, values, 1, 5)
    messages = run.copy(f"{source} -o {target}")
    assert (".mrc keeps the volume" in messages) == (source == "in.mrc")
    with mrcfile.open(target) as file:
        assert file.is_image_stack() and file.header.mz == 1
        assert source == "in.tif" or file.voxel_size.item() == (1.5,) * 3
        assert_allclose(file.data, values)


@pytest.mark.parametrize("order", "<>")
def test_deltavision_is_refused_by_name(run, order):
    header = np.zeros(256, f"{order}i4")
    header[:4], header[16:19] = (8, 8, 2, 6), (1, 2, 3)
    header.view(f"{order}i2")[48] = -16224
    Path("in.dv").write_bytes(header.tobytes() + bytes(256))
    assert "DeltaVision is not supported; export it" in run.copy("in.dv -o out.tif", 1)
