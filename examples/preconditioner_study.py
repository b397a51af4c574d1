"""A short study: PyAMG and SciPy's incomplete LU against the built-in solvers, as σ grows.

pip install . scipy pyamg
python examples/preconditioner_study.py [SIDE]
"""

import sys

import numpy as np
import pyamg
import tgvsolve
from scipy.sparse.linalg import spilu
from tgvsolve import lab


def incomplete_lu(system):
    """SuperLU's incomplete factorization, in a symmetric order and without pivoting."""
    matrix = system.matrix.tocsc()
    factors = spilu(matrix, 1e-6, 20, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    return factors.solve


def multigrid(system):
    """Smoothed aggregation, told of the vectors on which B vanishes: affine u, with w its slope."""
    height, width, unknowns = system.grid
    y, x = np.mgrid[:height, :width]
    one, zero = np.ones(x.shape), np.zeros(x.shape)
    affine = [(one, zero, zero), (x, one, zero), (y, zero, one)]
    modes = np.column_stack([np.stack(mode, axis=-1).ravel() for mode in affine])
    blocks = system.matrix.tobsr((unknowns, unknowns))
    return pyamg.smoothed_aggregation_solver(blocks, B=modes).aspreconditioner()


def main(side):
    y, x = np.mgrid[:side, :side] / side
    clean = 0.5 * x + 0.4 * (np.hypot(x - 0.5, y - 0.5) < 0.3)
    noisy = np.random.default_rng(0).normal(clean, 0.05)
    model = {"alpha1": 0.05, "tol": 1e-6, "warm_start": 0}
    solvers = [
        "ilu2-cg",
        lab.Preconditioner("spilu", incomplete_lu, krylov="gmres:maxiter=300"),
        lab.Preconditioner("pyamg", multigrid, krylov="cg:maxiter=300"),
    ]

    systems = []
    tgvsolve.denoise(noisy, on_system=systems.append, **model)
    firsts = [system for system in systems if system.step == 1]
    print(lab.table(lab.compare(firsts[::2], [*solvers, "direct"])))

    print("\nIn a whole solve:")
    for solver in solvers:
        _, report = tgvsolve.denoise(noisy, linear_solver=solver, full_output=True, **model)
        solve = report.solves[0]
        iterations = sum(outer["krylov_iterations"] for outer in solve["outer"])
        work = f"{solve['newton_steps']} Newton steps and {iterations} iterations"
        print(f"{solve['linear_solver']}: {report.status} after {work}, {solve['seconds']:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 48)
