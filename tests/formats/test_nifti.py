"""NIfTI's time axis and slope, and its relatives."""

import nibabel
import numpy as np
import pytest
from astropy.io import fits
from nibabel.cmdline import convert
from numpy.testing import assert_allclose


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
def test_a_zoom_along_time_halves_the_time_step(run, noisy, kind):
    image = kind(noisy(6, 8, 1, 4), np.diag([1.5, 1.5, 8, 1]))
    image.header.set_zooms((1.5, 1.5, 8, 0.04))
    nibabel.save(image, "in.nii")
    for target in ("out.nii", "out.fits"):
        run(f"zoom in.nii -o {target} --volume --factor 1,1,2 --alpha1 0.02")
    result = nibabel.load("out.nii")
    assert result.shape == (6, 8, 1, 8)
    assert_allclose(result.header.get_zooms(), (1.5, 1.5, 8, 0.02))
    assert_allclose(result.affine, image.affine)
    # The first two new frames lie to either side of the first old one.
    assert_allclose(result.header["toffset"], -0.01)
    assert_allclose(fits.getval("out.fits", "CDELT3"), 0.02)


@pytest.mark.parametrize("suffix", ["nii", "fits"])
@pytest.mark.parametrize("dtype", ["int8", "uint8", "int16", "uint16", "int32"])
@pytest.mark.parametrize(("scale", "offset"), [(1, 0.5), (2, -1.1), (1e-12, 0)])
def test_a_slope_keeps_small_floats_in_integers(run, noisy, suffix, dtype, scale, offset):
    values = scale * noisy(6, 8) + offset
    nibabel.save(nibabel.Nifti1Image(values.T, np.eye(4)), "in.nii")
    assert "range is lost" not in run.copy(f"in.nii -o out.{suffix} --output-type {dtype}")
    if suffix == "nii":
        assert nibabel.load("out.nii").get_data_dtype() == dtype
        result = nibabel.load("out.nii").get_fdata().T
    else:
        result = fits.getdata("out.fits")
    level = max(1 / np.iinfo(dtype).max, 1e-6) * abs(values).max()
    assert_allclose(result, values, rtol=0, atol=level)


def test_scaled_integers_keep_their_values_in_another_type(run, noisy):
    nibabel.save(nibabel.Nifti1Image(noisy(6, 8), np.eye(4), dtype="i2"), "in.nii")
    run.copy("in.nii -o out.nii --output-type uint8")
    before, after = (nibabel.load(name).get_fdata() for name in ("in.nii", "out.nii"))
    assert_allclose(after, before, atol=1 / 255)


@pytest.mark.parametrize("name", ["in.mgz", "in.mgh"])
def test_freesurfer_is_refused_by_name_with_a_way_out(run, noisy, name):
    nibabel.save(nibabel.MGHImage(noisy(4, 4, 4), np.eye(4)), name)
    message = run.copy(f"{name} -o out.nii", 1)
    assert "FreeSurfer" in message and "nib-convert" in message
    convert.main([name, "in.nii"])
    run.copy("in.nii -o out.nii")


def test_analyze_is_refused_by_name(run, noisy):
    nibabel.save(nibabel.AnalyzeImage(noisy(4, 4, 4), np.eye(4)), "in.hdr")
    assert "Analyze 7.5" in run.copy("in.hdr -o out.nii", 1)
