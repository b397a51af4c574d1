import dask.array as da
import numpy as np
import pytest
import scipy.ndimage
import tgvsolve
import tgvsolve.dask
from conftest import distance, noisy, scene

HALF_A_LEVEL = 0.5 / 255


@pytest.mark.parametrize(
    ("shape", "chunks", "options"),
    [
        ((200, 180), 70, {}),
        ((200, 180), (199, 7), {"alpha1": 0.05}),
        ((3, 150, 160), (1, 80, 80), {"channel_axis": 0}),
        ((70, 30, 64), 35, {"alpha1": 0.03, "spacing": (2, 1, 1)}),
        ((150, 140), 75, {"alpha1": 0.1 * scene(150, 140), "data_weights": 1 + scene(150, 140)}),
    ],
)
def test_chunks_give_the_whole_solve(shape, chunks, options):
    image = noisy(*shape)
    lazy = tgvsolve.dask.denoise(da.from_array(image, chunks), **options)
    assert distance(lazy.compute(), tgvsolve.denoise(image, **options)) < HALF_A_LEVEL


def test_chunks_and_tiles_deblur_as_the_whole_does():
    blurred = scipy.ndimage.gaussian_filter(scene(220, 200), 1.5)
    image = np.random.default_rng(0).normal(blurred, 0.01)
    whole = tgvsolve.deblur(image, "gaussian:1.5")
    lazy = tgvsolve.dask.deblur(da.from_array(image, 110), "gaussian:1.5")
    assert distance(lazy.compute(), whole) < HALF_A_LEVEL
    tiled, report = tgvsolve.deblur(image, "gaussian:1.5", tile=110, full_output=True)
    assert distance(tiled, whole) < HALF_A_LEVEL
    assert len(report.solves) > 1 and report.disagreement < 2 * HALF_A_LEVEL


def test_a_call_reads_only_its_sample():
    read = []

    def chunk(block_id):
        read.append(block_id)
        return noisy(1000, 1000).astype(np.float32)

    image = da.map_blocks(chunk, chunks=((1000,) * 50,) * 2, meta=np.empty((0, 0), np.float32))
    lazy = tgvsolve.dask.denoise(image, alpha1=0.05)
    assert (lazy.shape, lazy.dtype) == (image.shape, np.float32)
    assert len(read) <= 27


def test_a_fault_shows_at_the_call(picture):
    with pytest.raises(ValueError, match="alpha1"):
        tgvsolve.dask.denoise(da.from_array(picture, 10), alpha1=-1)


def test_two_models_of_one_array_give_two_results(picture):
    image, kernel = da.from_array(picture, 15), np.outer([0, 1, 0], [0.2, 0.6, 0.2])
    lazy = [tgvsolve.dask.deblur(image, own, alpha1=0.02) for own in (kernel, kernel.T)]
    for result, own in zip(da.compute(*lazy), (kernel, kernel.T), strict=True):
        assert distance(result, tgvsolve.deblur(picture, own, alpha1=0.02)) < HALF_A_LEVEL


def test_a_chunk_that_is_all_masked_comes_back_masked():
    image = np.ma.MaskedArray(noisy(60, 300), np.broadcast_to(np.arange(300) >= 100, (60, 300)))
    result = tgvsolve.dask.denoise(da.from_array(image, (60, 75)), alpha1=0.03).compute()
    assert np.array_equal(result.mask, image.mask)
    assert np.abs(result - tgvsolve.denoise(image, alpha1=0.03)).max() < HALF_A_LEVEL
