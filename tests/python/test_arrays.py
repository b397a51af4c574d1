"""What goes in and what comes out."""

import numpy as np
import pytest
import tgvsolve
from astropy.utils.masked import Masked
from conftest import distance, noisy
from PIL import Image

GIVEN = {"alpha1": 0.05, "tol": 1e-8}


def misaligned(array):
    bytes_ = np.zeros(array.nbytes + 1, np.uint8)
    view = bytes_[1:].view(array.dtype).reshape(array.shape)
    view[:] = array
    return view


@pytest.mark.parametrize(
    "stored",
    [
        np.asfortranarray,
        misaligned,
        np.ndarray.tolist,
        lambda a: a.astype(">f8"),
        lambda a: a.astype(np.longdouble),
        lambda a: a[::-1].copy()[::-1],
        lambda a: np.repeat(a, 3, axis=1)[:, ::3],
        lambda a: np.broadcast_to(a, a.shape),
    ],
)
def test_storage_does_not_matter_and_is_not_changed(picture, stored):
    image = stored(picture.copy())
    assert np.array_equal(tgvsolve.denoise(image, **GIVEN), tgvsolve.denoise(picture, **GIVEN))
    assert np.array_equal(image, picture)


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i2", "i4", "u8"])
def test_integers_are_divided_by_their_maximum(picture, dtype):
    white = np.iinfo(dtype).max
    image = (0.9 * picture.clip(0, 1) * white).astype(dtype)
    result = tgvsolve.denoise(image, **GIVEN)
    assert result.dtype == np.float64
    assert distance(result, tgvsolve.denoise(image / white, **GIVEN)) < 1e-6


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16"])
def test_floats_keep_their_type(picture, dtype):
    assert tgvsolve.denoise(picture.astype(dtype)).dtype == dtype


def test_a_complex_image_is_two_coupled_channels(picture):
    parts = np.stack([picture, picture[::-1]], axis=-1)
    expected = tgvsolve.denoise(parts, channel_axis=-1, channels="coupled", **GIVEN) @ [1, 1j]
    image = parts @ [1, 1j]
    assert distance(tgvsolve.denoise(image, **GIVEN), expected) < 1e-12
    assert distance(tgvsolve.denoise(image * np.exp(1j), **GIVEN), expected * np.exp(1j)) < 1e-5


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_channels_lie_along_any_axis(axis):
    image = noisy(12, 10, 3)
    options = {"channels": "separate", **GIVEN}
    result = tgvsolve.denoise(np.moveaxis(image, -1, axis), channel_axis=axis, **options)
    for channel, plane in enumerate(np.moveaxis(result, axis, 0)):
        assert distance(plane, tgvsolve.denoise(image[..., channel], **GIVEN)) < 1e-5


def test_masked_samples_take_no_part_and_stay_masked(picture):
    mask = np.eye(*picture.shape, dtype=bool)
    result = tgvsolve.denoise(np.ma.MaskedArray(np.where(mask, 99, picture), mask), **GIVEN)
    assert np.array_equal(result.mask, mask)
    assert np.abs(result - picture).max() < 0.3


def test_a_masked_array_keeps_its_class_and_its_fill_value(picture):
    result = tgvsolve.denoise(np.ma.MaskedArray(picture, fill_value=-5), **GIVEN)
    assert result.fill_value == -5 and not result.mask.any()


def test_any_true_byte_of_a_mask_masks_and_so_does_astropy(picture):
    mask = np.eye(*picture.shape, dtype=bool)
    # Pillow's True is the byte 255.
    of_pillow = np.asarray(Image.fromarray(mask))
    image = np.where(mask, 99, picture)
    expected = tgvsolve.denoise(np.ma.MaskedArray(image, mask), **GIVEN)
    for masked in [np.ma.MaskedArray(image, of_pillow), Masked(image, mask)]:
        result = tgvsolve.denoise(masked, **GIVEN)
        assert type(result) is type(masked) and np.array_equal(result.mask, mask)
        assert np.array_equal(result.filled(0), expected.filled(0))


def test_nan_infinity_and_the_missing_value_are_voids(picture):
    image = picture.copy()
    image[3, 4:7] = np.nan, -np.inf, 9
    result = tgvsolve.denoise(image, missing=9, **GIVEN)
    assert type(result) is np.ndarray
    assert np.array_equal(result[3, 4:7], image[3, 4:7], equal_nan=True)
    assert distance(result[4:], picture[4:]) < 0.3
    with pytest.warns(tgvsolve.ResultWarning, match="NaN"):
        assert np.isnan(tgvsolve.denoise(picture * np.nan)).all()


@pytest.mark.parametrize(
    ("words", "image"),
    [
        ("channel_axis=-1", noisy(12, 10, 3)),
        ("channel_axis=0", noisy(4, 12, 10)),
        ("32-bit", (1000 * noisy(12, 10)).astype(np.int32)),
    ],
)
def test_a_likely_slip_gets_a_warning(words, image):
    with pytest.warns(tgvsolve.ResultWarning, match=words):
        tgvsolve.denoise(image, alpha1=0.05)


@pytest.mark.parametrize(
    ("error", "words", "call"),
    [
        (ValueError, "shape", lambda f: tgvsolve.denoise(f[:0])),
        (ValueError, "shape", lambda f: tgvsolve.denoise(f[None, None])),
        (ValueError, "channel_axis", lambda f: tgvsolve.denoise(f, channel_axis=2)),
        (TypeError, "type", lambda f: tgvsolve.denoise(f.astype(str))),
        (TypeError, "alpha", lambda f: tgvsolve.denoise(f, alpha=1)),
        (TypeError, "alpha1", lambda f: tgvsolve.denoise(f, alpha1="map.npy")),
        (ValueError, "alpha1", lambda f: tgvsolve.denoise(f, alpha1=-1)),
        (ValueError, "alpha1", lambda f: tgvsolve.denoise(f, alpha1=f[1:])),
        (ValueError, "strength", lambda f: tgvsolve.denoise(f, alpha1=1, strength=2)),
        (ValueError, "data_term", lambda f: tgvsolve.denoise(f, data_term="l3")),
        (ValueError, "negative", lambda f: tgvsolve.denoise(f - 1, data_term="poisson")),
        (ValueError, "weights", lambda f: tgvsolve.denoise(f, data_weights=0 * f)),
        (ValueError, "threads", lambda f: tgvsolve.denoise(f, threads=10**9)),
        (ValueError, "kernel", lambda f: tgvsolve.deblur(f, [[1, -1]])),
        (ValueError, "mask", lambda f: tgvsolve.inpaint(f, f[1:] > 0)),
        (ValueError, "factor", lambda f: tgvsolve.zoom(f, 0)),
        (ValueError, "operator", lambda f: tgvsolve.restore(f, np.eye(3), f.shape)),
        (MemoryError, "max_memory", lambda f: tgvsolve.denoise(f, max_memory=1000)),
        (MemoryError, "memory", lambda f: tgvsolve.zoom(f, 30000)),
        (FileNotFoundError, "absent", lambda f: tgvsolve.denoise(f, init="absent.npz")),
    ],
)
def test_bad_input_is_named(picture, error, words, call):
    with pytest.raises(error, match=words):
        call(picture)
