"""Newton systems and preconditioners from Python."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
import tgvsolve
from tgvsolve import lab

ROOT = Path(__file__).parents[2]
NOISY = np.random.default_rng(0).normal(np.tri(10, 13), 0.05)
COLD = {"alpha1": 0.05, "tol": 1e-5, "warm_start": 0}


def diagonal(system):
    inverse = 1 / system.matrix.diagonal()
    return lambda residual: inverse * residual


def from_parts(system):
    return scipy.sparse.linalg.factorized((system.A + system.B.T @ system.W @ system.B).tocsc())


@pytest.fixture(scope="module")
def systems():
    found = []
    _, report = tgvsolve.denoise(NOISY, on_system=found.append, full_output=True, **COLD)
    assert len(found) == report.solves[0]["newton_steps"]
    return found


def test_a_system_has_its_parts(systems):
    assert (systems[0].sigma, systems[0].outer, systems[0].step) == (4, 1, 1)
    s = systems[-1]
    assert s.grid == (10, 13, 3) and s.symmetric and s.rhs.shape == (390,)
    assert abs(s.matrix - (s.A + s.B.T @ s.W @ s.B)).max() < 1e-12 * s.sigma
    assert np.array_equal(s.W.diagonal() != s.sigma, s.active) and 0 < s.active.mean() < 1
    x = np.zeros(s.grid)
    x[..., 0] = NOISY
    first_order = (s.B @ x.ravel())[s.terms["lambda"]].reshape(10, 13, 2)
    assert np.allclose(first_order[:, :-1, 0], np.diff(NOISY, axis=1))


def test_a_preconditioner_is_in_the_table_with_the_built_in_ones(systems):
    mine = lab.Preconditioner("mine", diagonal, krylov="cg")
    rows = lab.compare(systems[:2], ["jacobi-cg", mine, "ilu-cg"], condition=True)
    assert [row["label"] for row in rows] == ["jacobi-cg", "mine-cg", "ilu-cg (ilu2)"] * 2
    assert rows[0]["iterations"] == rows[1]["iterations"] > rows[2]["iterations"]
    assert rows[0]["condition"] == pytest.approx(rows[1]["condition"], rel=1e-3)
    assert len(lab.table(rows).splitlines()) == 7


def test_the_error_is_the_distance_from_scipys_solution(systems):
    x, row = lab.solve(systems[-1], "jacobi-cg", tol=1e-2)
    exact = scipy.sparse.linalg.spsolve(systems[-1].matrix.tocsc(), systems[-1].rhs)
    assert row["error"] == pytest.approx(np.linalg.norm(x - exact) / np.linalg.norm(exact))


def test_a_preconditioner_runs_a_whole_solve_and_is_counted():
    exact = lab.Preconditioner("exact", from_parts, krylov="cg")
    u, report = tgvsolve.denoise(NOISY, linear_solver=exact, full_output=True, **COLD)
    solve = report.solves[0]
    assert (solve["linear_solver"], solve["preconditioner"]) == ("exact-cg", "exact")
    assert sum(outer["krylov_iterations"] for outer in solve["outer"]) == solve["newton_steps"]
    assert np.allclose(u, tgvsolve.denoise(NOISY, linear_solver="direct", **COLD), atol=1e-8)


def test_own_matrices_files_and_functions():
    matrix = scipy.sparse.diags([-1.0, 2.5, -1.0], [-1, 0, 1], shape=(40, 40))
    system = lab.System(matrix, np.ones(40), grid=(5, 8, 1))
    assert system.A is None and system.active is None and system.sigma is None
    built_in, timid = lab.compare(system, ["ilu-cg", lambda matrix, rhs, tol: 0.01 * rhs])
    assert (built_in["preconditioner"], built_in["status"]) == ("iluk", "converged")
    assert timid["status"] == "stopped_short"
    [stored] = lab.read(ROOT / "tests/fixtures/v1/system.mtx")
    assert (stored.sigma, stored.grid, stored.B) == (64, (3, 4, 3), None)


def test_faults_are_raised(systems):
    def broken(residual):
        raise KeyError("mine")

    faults = [
        (lambda system: broken, KeyError),
        (broken, KeyError),
        (lambda system: None, TypeError),
        (lambda system: lambda residual: residual[1:], ValueError),
    ]
    for set_up, fault in faults:
        mine = lab.Preconditioner("mine", set_up)
        with pytest.raises(fault):
            lab.compare(systems[0], mine)
        with pytest.raises(fault):
            tgvsolve.denoise(NOISY, linear_solver=mine, **COLD)
    with pytest.raises(KeyError):
        tgvsolve.denoise(NOISY, on_system=broken, **COLD)
    for keywords in [{"tol": 2}, {"repeat": 0}, {"time_limit": -1}, {"threads": -1}]:
        with pytest.raises(ValueError):
            lab.compare(systems[0], "direct", **keywords)
    for matrix, rhs, grid in [
        (np.ones((2, 3)), [1, 1], None),
        (np.eye(2), [1], None),
        (np.eye(2), [1, 1], (3, 1, 1)),
    ]:
        with pytest.raises(ValueError):
            lab.System(matrix, rhs, grid=grid)


def test_the_manuals_example_runs():
    page = (ROOT / "docs/lab.md").read_text().split("## From Python")[1]
    subprocess.run([sys.executable, "-c", page.split("```")[1].removeprefix("python")], check=True)


def test_the_study_runs():
    script = ROOT / "examples/preconditioner_study.py"
    done = subprocess.run(
        [sys.executable, script, "12"], check=True, capture_output=True, text=True
    )
    assert done.stdout.count(": converged after") == 3
