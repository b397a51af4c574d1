"""The series and axes of OME and ImageJ files."""

import itertools
from pathlib import Path
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal


def write_acquisition(values, places, files=lambda position: "in.ome.tif"):
    """Stores values[position, time, channel] in the order of `places`, as Micro-Manager does."""
    pages = {files(p): [] for p, _, _ in places}
    planes = [""] * len(values)
    for p, t, c in places:
        planes[p] += (
            f'<TiffData IFD="{len(pages[files(p)])}" FirstT="{t}" FirstC="{c}" PlaneCount="1">'
            f'<UUID FileName="{files(p)}">urn:uuid:{files(p)}</UUID></TiffData>'
        )
        pages[files(p)].append(values[p, t, c])
    _, times, channels, height, width = values.shape
    sizes = f'SizeX="{width}" SizeY="{height}" SizeZ="1" SizeC="{channels}" SizeT="{times}"'
    images = "".join(
        f'<Image ID="Image:{p}" Name="well {p}"><Pixels ID="Pixels:{p}" DimensionOrder="XYCZT" '
        f'Type="uint16" {sizes}>{planes[p]}</Pixels></Image>'
        for p in range(len(values))
    )
    text = f'<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">{images}</OME>'
    for name, stack in pages.items():
        with tifffile.TiffWriter(name, ome=False) as file:
            for index, page in enumerate(stack):
                file.write(page, description=None if index else text, metadata=None)


@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_planes_in_any_order_form_their_series(run, noisy, seed):
    values = (1000 * noisy(2, 3, 2, 6, 8)).astype("u2")
    places = [(p, t, c) for t, p, c in itertools.product(range(3), range(2), range(2))]
    if seed:
        np.random.default_rng(seed).shuffle(places)
    write_acquisition(values, places)
    assert "warning" not in run.copy("in.ome.tif -o out.ome.tif")
    with tifffile.TiffFile("out.ome.tif") as file:
        assert [(s.name, s.axes) for s in file.series] == [("well 0", "TCYX"), ("well 1", "TCYX")]
        assert_array_equal([series.asarray() for series in file.series], values)


def test_a_position_in_a_file_of_its_own_is_found_by_the_name(run, noisy):
    values = (1000 * noisy(2, 3, 2, 6, 8)).astype("u2")
    write_acquisition(values, list(np.ndindex(2, 3, 2)), lambda position: f"p{position}.ome.tif")
    assert "other files" in run.copy("p1.ome.tif -o out.ome.tif")
    assert_array_equal(tifffile.imread("out.ome.tif"), values[1])


@pytest.mark.parametrize("kind", [{"imagej": True}, {"ome": True}, {}])
@pytest.mark.parametrize("axes", ["TZYX", "ZCYX", "TZCYX"])
def test_an_array_has_the_axes_of_the_hyperstack(run, noisy, kind, axes):
    values = noisy(*(2, 3, 4, 6, 8)[-len(axes) :])
    tifffile.imwrite("in.tif", values, photometric="minisblack", metadata={"axes": axes}, **kind)
    run.copy("in.tif -o out.npy")
    assert_allclose(np.load("out.npy"), values.astype(float), strict=True)


def test_an_array_whose_last_axis_may_be_x_gets_a_warning(run, noisy):
    np.save("in.npy", noisy(2, 3, 16, 16))
    assert "last axis is taken for 16 channels" in run.copy("in.npy -o out.npy")


@pytest.mark.parametrize("kind", ["imagej", "ome"])
def test_three_channels_become_colour_and_three_slices_do_not(run, noisy, kind):
    values = (60000 * noisy(3, 6, 8)).astype("u2")
    for axes in ("CYX", "ZYX"):
        options = {kind: True, "photometric": "minisblack", "metadata": {"axes": axes}}
        tifffile.imwrite(f"{axes}.tif", values, **options)
    assert "red, green and blue" in run.copy("CYX.tif -o out.png")
    colour = imagecodecs.png_decode(Path("out.png").read_bytes())
    assert_array_equal(colour, np.moveaxis(values, 0, -1))
    assert "cannot hold 3 pages" in run.copy("ZYX.tif -o out.png", 1)


ZOOM_IN_TIME = "zoom in.tif -o out.tif --volume --factor 1,1,2 --alpha1 0.02"


def test_a_zoom_along_time_halves_the_time_step_of_ome(run, noisy):
    metadata = {"axes": "TYX", "PhysicalSizeZ": 3.0, "TimeIncrement": 0.5}
    tifffile.imwrite("in.tif", noisy(5, 6, 8), ome=True, metadata=metadata)
    run(ZOOM_IN_TIME)
    with tifffile.TiffFile("out.tif") as file:
        assert (file.series[0].axes, file.series[0].shape) == ("TYX", (10, 6, 8))
        pixels = ElementTree.fromstring(file.ome_metadata).find("{*}Image/{*}Pixels")
    assert [float(pixels.get(key)) for key in ("PhysicalSizeZ", "TimeIncrement")] == [3, 0.25]


def test_a_zoom_along_time_halves_the_time_step_of_imagej(run, noisy):
    metadata = {"axes": "TYX", "spacing": 3.0, "finterval": 0.5}
    tifffile.imwrite("in.tif", noisy(5, 6, 8), imagej=True, metadata=metadata)
    run(ZOOM_IN_TIME)
    with tifffile.TiffFile("out.tif") as file:
        stated = file.imagej_metadata
    assert [stated[key] for key in ("frames", "spacing", "finterval")] == [10, 3, 0.25]


@pytest.mark.parametrize(
    ("compression", "name"),
    [("lerc", "LERC"), ("lzma", "LZMA"), ("jpeg2000", "JPEG 2000"), ("jpegxl", "JPEG XL")],
)
def test_a_compression_is_refused_by_name_with_a_way_out(run, noisy, compression, name):
    tifffile.imwrite("in.tif", (255 * noisy(16, 16)).astype("u1"), compression=compression)
    message = run.copy("in.tif -o out.tif", 1)
    assert f"({name})" in message and "deflate" in message
    tifffile.imwrite("in.tif", tifffile.imread("in.tif"), compression="deflate")
    run.copy("in.tif -o out.tif")
