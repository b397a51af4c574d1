"""Samples that are no measurements take no part, and come back as they were."""

from pathlib import Path

import imagecodecs
import mrcfile
import nibabel
import numpy as np
import pytest
import rasterio
import tifffile
from astropy.io import fits
from numpy.testing import assert_array_equal
from PIL import Image

pytestmark = pytest.mark.filterwarnings("ignore:Data array contains", "ignore:invalid value")

# How to write and how to read each format that holds floats.
FLOATS = {
    "tif": (tifffile.imwrite, tifffile.imread),
    "npy": (np.save, np.load),
    "fits": (fits.writeto, fits.getdata),
    "mrc": (mrcfile.write, mrcfile.read),
    "pfm": (lambda name, a: Image.fromarray(a).save(name), lambda name: np.array(Image.open(name))),
    "nii": (
        lambda name, a: nibabel.save(nibabel.Nifti1Image(a.T, np.eye(4)), name),
        lambda name: nibabel.load(name).get_fdata().T,
    ),
}


@pytest.fixture
def holed(noisy):
    samples = noisy(12, 14)
    samples[2, 3], samples[5, 5:8], samples[9, 0] = np.nan, np.inf, -np.inf
    return samples


def assert_denoised_around(result, holed):
    known = np.isfinite(holed)
    assert_array_equal(result[~known], holed[~known])
    assert abs(result[known] - 0.5).max() < 0.05


@pytest.mark.parametrize("target", FLOATS)
@pytest.mark.parametrize("source", FLOATS)
def test_nan_and_infinity_come_back_in_every_float_format(run, holed, source, target):
    FLOATS[source][0](f"in.{source}", holed)
    assert "no longer marked" not in run(f"denoise in.{source} -o out.{target} --alpha1 0.2")
    assert_denoised_around(FLOATS[target][1](f"out.{target}"), holed)


def test_a_volume_array_has_voids_too(run, holed):
    np.save("in.npy", volume := np.stack([holed, holed[::-1]]))
    run("denoise in.npy -o out.npy --volume --alpha1 0.2")
    assert_denoised_around(np.load("out.npy"), volume)


@pytest.mark.parametrize("nodata", [None, -9999])
def test_the_declared_number_stays_beside_nan_and_none_is_added(run, holed, nodata):
    holed[0, 0] = nodata or np.nan
    place = {"crs": "EPSG:32632", "transform": rasterio.Affine(2, 0, 0, 0, -2, 0)}
    options = {"dtype": "float32", "nodata": nodata, **place}
    with rasterio.open("in.tif", "w", "GTiff", 14, 12, 1, **options) as file:
        file.write(holed, 1)
    run("denoise in.tif -o out.tif --alpha1 0.2")
    with rasterio.open("out.tif") as file:
        assert file.nodata == nodata
        voids = ~(abs(holed) < 1)
        assert_array_equal(file.read(1)[voids], holed[voids])


def test_integers_mark_the_voids_or_say_that_they_cannot(run, holed):
    np.save("in.npy", holed)
    voids = ~np.isfinite(holed)
    assert "NaN and infinity are written as 0" in run.copy("in.npy -o out.png")
    assert_array_equal(imagecodecs.png_decode(Path("out.png").read_bytes()) == 0, voids)
    run.copy("in.npy -o out.fits --output-type int16")
    assert_array_equal(np.isnan(fits.getdata("out.fits")), voids)
    run.copy("in.npy -o out.tif --output-type uint8")
    with tifffile.TiffFile("out.tif") as file:
        assert_array_equal(file.asarray() == file.pages.first.nodata, voids)


def test_inpaint_fills_infinity(run, holed):
    tifffile.imwrite("in.tif", holed)
    run("inpaint in.tif -o out.tif --alpha1 0.2")
    assert abs(tifffile.imread("out.tif") - 0.5).max() < 0.05


@pytest.mark.parametrize("target", ["nii", "tif", "fits"])
@pytest.mark.parametrize("dtype", ["int16", "float32"])
def test_a_missing_value_comes_back_as_it_was(run, noisy, target, dtype):
    brain = (1000 * noisy(12, 14)).astype(dtype)
    brain[:4] = 0
    FLOATS["nii"][0]("in.nii", brain)
    run(f"denoise in.nii -o out.{target} --missing 0")
    result = FLOATS[target][1](f"out.{target}")
    assert_array_equal(result[:4], 0)
    assert abs(result[4:] - 500).max() < 100


@pytest.mark.parametrize("suffix", ["fits", "tif"])
def test_a_plane_of_nothing_but_voids_comes_back(run, noisy, suffix):
    cube = noisy(5, 12, 14)
    cube[1] = np.nan
    FLOATS[suffix][0](f"in.{suffix}", cube)
    run(f"denoise in.{suffix} -o out.{suffix} --alpha1 0.2")
    assert_denoised_around(FLOATS[suffix][1](f"out.{suffix}"), cube)
