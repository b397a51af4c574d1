"""Colour cubes, extensions, and the cards that a zoom outdates."""

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

ZOOM = "zoom in.fits -o out.fits --factor 2 --alpha1 0.02"


def test_a_cube_of_three_planes_is_colour_unless_its_axis_is_something_else(run, noisy):
    values = (255 * noisy(3, 6, 8)).astype("u1")
    fits.writeto("in.fits", values)
    for line in ("in.fits -o out.png", "out.png -o own.fits", "own.fits -o again.png"):
        run.copy(line)
    for name in ("out.png", "again.png"):
        assert_array_equal(Image.open(name), np.moveaxis(values, 0, -1))
    fits.setval("in.fits", "CTYPE3", value="FREQ")
    assert "cannot hold 3 pages" in run.copy("in.fits -o out.png", 1)


def test_an_unnamed_extension_is_restored_only_if_it_has_the_same_type(run, noisy):
    flags = (noisy(8, 8) > 0.5).astype("i2") * 16384
    units = [fits.PrimaryHDU(noisy(8, 8)), fits.ImageHDU(flags), fits.ImageHDU(noisy(8, 8))]
    fits.HDUList(units).writeto("in.fits")
    assert "extension 1 is copied" in run("denoise in.fits -o out.fits --alpha1 0.2")
    assert_array_equal(fits.getdata("out.fits", 1), flags)
    assert max(fits.getdata("out.fits", index).std() for index in (0, 2)) < 0.025


@pytest.mark.parametrize(
    ("cards", "is_flux"),
    [({"BUNIT": unit}, True) for unit in ("Jy/pixel", "JY/PIX", "ELECTRONS/S", "adu", "mJy")]
    + [({"BUNIT": unit}, False) for unit in ("Jy/beam", "MJy/sr", "K", "Jy arcsec-2", "km/s")]
    + [({"MAGZP": 25.0}, True), ({}, False)],
)
def test_a_zoom_warns_that_flux_per_pixel_grows(run, noisy, cards, is_flux):
    fits.writeto("in.fits", noisy(6, 8), fits.Header(cards))
    assert ("sums grow 4 times" in run(ZOOM)) == is_flux


@pytest.mark.parametrize("card", ["CD001001", "CD001002", "PC002002", "PIXSCALE", "XPIXSZ"])
def test_a_zoom_names_the_cards_that_it_leaves(run, noisy, card):
    fits.writeto("in.fits", noisy(6, 8), fits.Header({card: 0.001}))
    assert card in run(ZOOM)
    assert card not in run.copy("in.fits -o out.fits")


def test_a_spectrum_stays_one_when_it_is_zoomed(run, noisy):
    cards = {"CTYPE1": "WAVE", "CRVAL1": 4000.0, "CDELT1": 2.0, "CRPIX1": 1.0}
    fits.writeto("in.fits", noisy(20), fits.Header(cards))
    assert "warning" not in run(ZOOM)
    values, header = fits.getdata("out.fits", header=True)
    assert values.shape == (40,)
    assert_allclose(WCS(header).pixel_to_world_values([0, 1]), [3999.5, 4000.5])
    np.save("in.npy", noisy(20))
    np.save("row.npy", noisy(1, 20))
    for source, shape in (("in.fits", (40,)), ("in.npy", (40,)), ("row.npy", (2, 40))):
        run(f"zoom {source} -o out.npy --factor 2 --alpha1 0.02")
        assert np.load("out.npy").shape == shape
