"""The results, against Clarabel's and against the command line's."""

import json

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
import tgvsolve
from conftest import FIXTURES, command, distance, noisy, scene


def reference(name):
    folder = FIXTURES / "reference_models"
    return {path.suffixes[0][1:]: np.load(path) for path in folder.glob(f"{name}.*.npy")}


CASES = json.loads((FIXTURES / "reference_models/cases.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_reference_solutions(name):
    arrays, case = reference(name), CASES[name]
    low, high = case.get("bounds", (None, None))
    options = {key: case.get(key) for key in ["alpha1", "alpha0", "nu", "background", "spacing"]}
    options |= {"tikhonov": case["a"], "data_term": case.get("term"), "min": low, "max": high}
    options |= {"data_weights": arrays.get("weights"), "linear_solver": "ilu-bicgstab", "tol": 1e-8}
    if "kernel" in arrays:
        result = tgvsolve.deblur(arrays["f"], arrays["kernel"], border=case["border"], **options)
    else:
        result = tgvsolve.denoise(arrays["f"], **options)
    # The reference keeps the margin of a free border.
    margins = np.subtract(arrays["u"].shape, result.shape) // 2
    frame = tuple(slice(m, m + n) for m, n in zip(margins, result.shape, strict=True))
    assert distance(result, arrays["u"][frame]) < 1e-5


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("denoise", tgvsolve.denoise),
        ("denoise --strength 2 --max 0.8", lambda f: tgvsolve.denoise(f, strength=2, max=0.8)),
        ("denoise --spacing 1,2", lambda f: tgvsolve.denoise(f, spacing=(2, 1))),
        ("deblur --kernel gaussian:1,2", lambda f: tgvsolve.deblur(f, "gaussian:1,2")),
        ("inpaint --missing 0", lambda f: tgvsolve.inpaint(f, f == 0)),
        ("zoom --factor 3,2", lambda f: tgvsolve.zoom(f, (2, 3))),
    ],
)
@pytest.mark.filterwarnings("ignore::tgvsolve.ResultWarning")
def test_the_command_gives_the_same(tmp_path, words, call):
    image = noisy(40, 48)
    image[5:8, 9:11] = 0
    np.save(tmp_path / "f.npy", image)
    command(*words.split(), tmp_path / "f.npy", "-o", tmp_path / "u.npy")
    assert distance(call(image), np.load(tmp_path / "u.npy")) < 1e-12


def test_the_chosen_keywords_repeat_a_run():
    counts = np.random.default_rng(0).poisson(20 * scene(96, 96)).astype(float)
    result, report = tgvsolve.denoise(counts, full_output=True)
    assert report.converged and report.noise > 0
    assert distance(tgvsolve.denoise(counts, **report.chosen), result) < 0.02


def test_all_forms_of_an_operator_agree():
    matrix = scipy.sparse.random(90, 120, 0.1, random_state=0)
    data = matrix @ scene(10, 12).ravel()
    options = {"alpha1": 0.01, "nu": 1e-3, "tol": 1e-9}
    expected = tgvsolve.restore(data, matrix, (10, 12), linear_solver="direct", **options)
    for form in [matrix.tocsc(), matrix.toarray(), scipy.sparse.linalg.aslinearoperator(matrix)]:
        assert distance(tgvsolve.restore(data, form, (10, 12), **options), expected) < 1e-5


def test_a_false_adjoint_is_caught(picture):
    shape = (picture.size, picture.size)
    operator = scipy.sparse.linalg.LinearOperator(shape, np.cumsum, np.cumsum, dtype=float)
    with pytest.raises(ValueError, match="adjoint"):
        tgvsolve.restore(picture, operator, picture.shape, alpha1=0.1)


def test_a_function_solves_the_newton_systems(picture):
    matrices = []

    def solve(matrix, rhs, tol):
        matrices.append(matrix)
        return scipy.sparse.linalg.spsolve(matrix, rhs)

    options = {"alpha1": 0.05, "tol": 1e-8, "warm_start": 0}
    result = tgvsolve.denoise(picture, linear_solver=solve, **options)
    assert distance(result, tgvsolve.denoise(picture, linear_solver="direct", **options)) < 1e-6
    assert matrices[-1].shape == (3 * picture.size,) * 2


def test_a_false_solution_is_not_believed(picture):
    options = {"alpha1": 0.05, "tol": 1e-8, "method": "alm", "max_newton_steps": 20}
    with pytest.warns(tgvsolve.ConvergenceWarning):
        tgvsolve.denoise(picture, linear_solver=lambda matrix, rhs, tol: 0 * rhs, **options)


def test_stopping_short_warns(picture):
    with pytest.warns(tgvsolve.ConvergenceWarning, match="residual") as caught:
        _, report = tgvsolve.denoise(picture, method="alg2", max_sweeps=3, full_output=True)
    assert not report.converged
    assert caught[0].filename == __file__


def test_a_saved_state_resumes(picture, tmp_path):
    options = {"alpha1": 0.05, "tol": 1e-7, "full_output": True}
    first, _ = tgvsolve.denoise(picture, save_state=tmp_path / "state.npz", **options)
    again, report = tgvsolve.denoise(picture, init=tmp_path / "state.npz", **options)
    assert report.solves[0]["sweeps"] == 0
    assert distance(again, first) < 1e-12
