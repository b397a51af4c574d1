import pickle

import numpy as np
import pytest
import tgvsolve
from conftest import distance, noisy


def test_tau_scales_the_whole_regulariser(picture):
    prox = tgvsolve.Prox(picture.shape, alpha1=0.05, tol=1e-8)
    for tau in [1, 0.25, 3]:
        expected = tgvsolve.denoise(picture, alpha1=0.05 * tau, tikhonov=tau, tol=1e-8)
        assert distance(prox(picture, tau), expected) < 1e-5
    assert distance(prox(picture, 0), picture) < 1e-8


def test_the_value_is_that_of_the_regulariser(picture):
    """Without a, R is homogeneous of degree 1, so R(u) = ⟨p, u⟩ for its subgradient p."""
    prox = tgvsolve.Prox(picture.shape, alpha1=0.05, tikhonov=0, tol=1e-9)
    u = prox(picture, 0.7)
    assert prox.value == pytest.approx(np.vdot((picture - u) / 0.7, u), rel=1e-5)


def test_a_call_starts_from_the_last():
    image = noisy(96, 96)
    prox = tgvsolve.Prox(image.shape, alpha1=0.05)

    def sweeps(prox, v):
        prox(v)
        return prox.report.solves[0]["sweeps"]

    cold = sweeps(prox, image)
    assert 3 * sweeps(prox, image + 1e-4 * image.T) <= cold
    assert sweeps(pickle.loads(pickle.dumps(prox)), image) == cold
    prox.reset()
    assert sweeps(prox, image) == cold


def test_faults_show_early_and_spoil_nothing(picture):
    with pytest.raises(TypeError, match="alpha1"):
        tgvsolve.Prox(picture.shape)
    with pytest.raises(ValueError, match="tol"):
        tgvsolve.Prox(picture.shape, alpha1=0.05, tol=-1)
    prox = tgvsolve.Prox(picture.shape, alpha1=0.05)
    first = prox(picture)
    for v, tau in [(picture.T, 1), (picture, -1), (picture * np.nan, 1)]:
        with pytest.raises(ValueError):
            prox(v, tau)
    assert distance(prox(picture), first) < 1e-6


def test_a_flat_vector_is_taken_and_returned(picture):
    flat = tgvsolve.Prox(picture.shape, alpha1=0.05)(picture.ravel())
    assert np.array_equal(flat, tgvsolve.Prox(picture.shape, alpha1=0.05)(picture).ravel())
