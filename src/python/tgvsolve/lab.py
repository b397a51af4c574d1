"""A lab for linear solvers: take Newton systems from a solve, and compare solvers on them.

>>> import numpy as np, tgvsolve
>>> noisy = np.random.default_rng(0).normal(np.tri(12), 0.05)
>>> systems = []
>>> u = tgvsolve.denoise(noisy, alpha1=0.05, tol=1e-4, warm_start=0, on_system=systems.append)
>>> def diagonal(system):
...     inverse = 1 / system.matrix.diagonal()
...     return lambda residual: inverse * residual
>>> mine = Preconditioner("mine", diagonal, krylov="cg")
>>> ours, theirs = compare(systems[-1], [mine, "ilu2-cg"])
>>> ours["status"], ours["iterations"] > theirs["iterations"]
('converged', True)

The matrices are SciPy's, so this module needs SciPy once one is asked for.
"""

import json
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._layout import Floats, real

__all__ = ["Preconditioner", "System", "compare", "read", "solve", "table"]


class System:
    """A linear system `matrix @ x = rhs`, from `on_system`, from `read`, or your own.

    A system from a solve also has its parts, with `matrix = A + B.T @ W @ B`. They are `None` in
    any other. Each array is a copy: changing it does not change what the built-in solvers get.

    Args:
        matrix: A square SciPy sparse matrix, or an array.
        rhs: The right-hand side.
        name: The name in the rows of `compare`.
        grid: Where the unknowns sit, as the attribute. `direct` orders them by it.
        mass: The size of the matrix on smooth vectors, against which `ilu2` sets its thresholds.

    Attributes:
        sigma: The penalty of a Newton system.
        outer: Its step of the augmented Lagrangian method, counted from 1.
        step: Its Newton step at this penalty, counted from 1.
        grid: The shape that `x.reshape` takes: `(height, width, unknowns of a pixel)`, with the
            depth first in a volume. Each channel's unknowns are u, w_x, w_y, and in a volume w_z.
        symmetric: Whether the matrix is, up to rounding.
        terms: The rows of `B` for each multiplier: `"lambda"` for ∇u − w, `"mu"` for Ew, and where
            the model has them `"data"`, `"min"` and `"max"`. Rows run by pixel, then by channel.
    """

    def __init__(
        self,
        matrix: Any,
        rhs: ArrayLike,
        *,
        name: str = "system",
        grid: Sequence[int] | None = None,
        mass: float | None = None,
    ) -> None:
        from scipy.sparse import csr_matrix

        own = csr_matrix(matrix, copy=True)
        if own.shape[0] != own.shape[1]:
            raise ValueError(f"the matrix has the shape {own.shape}; give a square one")
        own.sum_duplicates()
        columns, starts = own.indices.astype(np.uintp), own.indptr.astype(np.uintp)
        values, vector = real(own.data, "the matrix"), real(rhs, "rhs").ravel()
        sides = None if grid is None else [_count("grid", side) for side in grid]
        self._adopt(_native.System(name, values, columns, starts, vector, sides, mass))

    @classmethod
    def _of(cls, native: _native.System, has_rhs: bool = True) -> "System":
        system = cls.__new__(cls)
        system._adopt(native, has_rhs)
        return system

    def _adopt(self, native: _native.System, has_rhs: bool = True) -> None:
        facts = json.loads(native.facts())
        self._native, self._has_rhs = native, has_rhs
        self.name: str = facts["name"]
        self.sigma: float | None = facts["sigma"]
        self.outer: int | None = facts["outer"]
        self.step: int | None = facts["step"]
        self.grid: tuple[int, ...] | None = facts["grid"] and tuple(facts["grid"])
        self.symmetric: bool = facts["symmetric"]
        self.terms = {name: slice(start, end) for name, start, end in facts["terms"]}

    def _csr(self, name: str) -> Any:
        from scipy.sparse import csr_matrix

        if (arrays := self._native.csr(name)) is None:
            return None
        values, columns, starts, shape = arrays
        return csr_matrix((values, columns.astype(np.int64), starts.astype(np.int64)), shape=shape)

    @cached_property
    def matrix(self) -> Any:
        """The matrix, in SciPy's CSR form. Zeros of the pattern are stored."""
        return self._csr("matrix")

    @cached_property
    def rhs(self) -> Floats:
        """The right-hand side. A preconditioner's `set_up` in a whole solve does not get it."""
        if not self._has_rhs:
            raise AttributeError("set_up gets no rhs in a whole solve; on_system does")
        return self._native.rhs()

    @cached_property
    def A(self) -> Any:
        """The objective's quadratic part, with the small diagonal that keeps `matrix` definite."""
        return self._csr("A")

    @cached_property
    def B(self) -> Any:
        """The rows of all `terms`."""
        return self._csr("B")

    @cached_property
    def W(self) -> Any:
        """Block diagonal, with a block for each group of rows that is projected together."""
        return self._csr("W")

    @cached_property
    def active(self) -> NDArray[np.bool_] | None:
        """For each row of `B`, whether the projection moves its group. If not, its `W` is σ·I."""
        return self._native.active()

    def __repr__(self) -> str:
        return f"<System {self.name!r}: grid {self.grid}, sigma {self.sigma}, step {self.step}>"


@dataclass(frozen=True)
class Preconditioner:
    """Your own preconditioner under one of our Krylov methods, for `compare` and `linear_solver`.

    Attributes:
        name: The name in tables and reports.
        set_up: Takes a `System`, and returns a function from a residual r to M⁻¹r.
        krylov: `"cg"`, `"bicgstab"` or `"gmres"`, with any options, as in `"gmres:restart=50"`.
        symmetric: Whether M is, which the condition number needs. The default is true for `cg`.
    """

    name: str
    set_up: Callable[[System], Callable[[Floats], ArrayLike]]
    krylov: str = "bicgstab"
    symmetric: bool | None = None

    def __post_init__(self) -> None:
        if not self.name or ":" in self.name:
            raise ValueError(
                f"the name is {self.name!r}; give one that is not empty and has no colon"
            )
        if not callable(self.set_up):
            raise TypeError("set_up must be a function that takes a system")


Solver = str | Preconditioner | Callable[[Any, Floats, float], ArrayLike]
"""A spec such as `"ilu2-cg"`, a preconditioner, or a function `solve(matrix, rhs, tol) -> x`."""


def read(path: str | PathLike[str]) -> list[System]:
    """The system in a Matrix Market file, or those in a folder, as `--dump-systems` writes them."""
    return [System._of(native) for native in _native.System.read(path)]


def compare(
    systems: System | Iterable[System],
    solvers: Solver | Iterable[Solver],
    **keywords: Any,
) -> list[dict[str, Any]]:
    """Runs each solver on each system, from x = 0. The keywords are those of `solve`.

    Returns:
        A row for each system and solver, with the fields of `tgvsolve lab --report`, and `label`
        for a table. A solver that fails has a row that says so; an exception of yours is raised.
    """
    systems = [systems] if isinstance(systems, System) else systems
    if isinstance(solvers, str | Preconditioner) or callable(solvers):
        solvers = [solvers]
    listed = list(solvers)
    return [solve(system, solver, **keywords)[1] for system in systems for solver in listed]


def solve(
    system: System,
    solver: Solver,
    *,
    tol: float = 1e-4,
    repeat: int = 1,
    condition: bool = False,
    error: bool = True,
    time_limit: float | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
) -> tuple[Floats, dict[str, Any]]:
    """The x that one solver finds on one system, and its row.

    Args:
        tol: The relative residual to reach.
        repeat: Sets up and solves this many times, and keeps the least time of each.
        condition: Whether to estimate the condition number, with up to 1000 more iterations.
        error: Whether to measure the error in x against a direct solve.
        time_limit: The seconds after which the solver is stopped.
        threads: Those of the built-in solvers. The default is one for each core.
        max_memory: The bytes that a built-in solver may take.
    """
    if not isinstance(system, System):
        raise TypeError(f"a system cannot be a {type(system).__name__}; use System(matrix, rhs)")
    _ = system.rhs
    if isinstance(solver, Preconditioner):
        # Converting them is no part of the preconditioner's time.
        _ = system.matrix, system.A, system.B, system.W
    counts = {"repeat": repeat, "threads": threads, "max_memory": max_memory}
    trial = {name: None if own is None else _count(name, own) for name, own in counts.items()}
    rest = {"tol": tol, "condition": condition, "error": error, "time_limit": time_limit}
    row, x = _native.run_trial(system._native, _native_solver(solver, system), trial | rest)
    return x, json.loads(row)


def table(rows: Iterable[dict[str, Any]]) -> str:
    """The rows of `compare` as aligned text."""
    lines = [
        ["system", "sigma", "solver", "status", "iter", "residual", "x error", "set-up", "solve"]
    ]
    for row in rows:
        sigma, error = (_number(row[field], ".1e") for field in ("sigma", "error"))
        seconds = row["analysis_seconds"] + row["setup_seconds"], row["solve_seconds"]
        lines.append(
            [row["system"], sigma, row["label"], row["status"], str(row["iterations"])]
            + [_number(row["residual"], ".1e"), error, *(f"{own:.3f} s" for own in seconds)]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _count(name: str, value: int) -> int:
    if not 0 < operator.index(value) < 2**63:
        raise ValueError(f"{name} is {value}; give a positive whole number")
    return operator.index(value)


def _native_solver(solver: Solver, known: System | None = None) -> object:
    """The `Solver` of `lab.rs`. `known` is the system, where there is only one."""
    if isinstance(solver, str):
        return solver
    if isinstance(solver, Preconditioner):
        is_cg = solver.krylov.split(":")[0] == "cg"
        symmetric = is_cg if solver.symmetric is None else bool(solver.symmetric)
        return f"{solver.name}-{solver.krylov}", _set_up(solver, known), symmetric, known is None
    if callable(solver):
        return _on_scipy_matrices(solver)
    raise TypeError(f"a solver cannot be a {type(solver).__name__}; see tgvsolve.lab.Solver")


def _set_up(mine: Preconditioner, known: System | None) -> Callable[[_native.System], object]:
    def call(native: _native.System) -> Callable[[Floats], Floats]:
        apply = mine.set_up(known or System._of(native, has_rhs=False))
        if not callable(apply):
            raise TypeError(f"the set_up of {mine.name} must return a function that applies it")
        return lambda residual: real(apply(residual), f"the result of {mine.name}").ravel()

    return call


def _on_scipy_matrices(solve: Callable[[Any, Floats, float], ArrayLike]) -> Callable[..., Floats]:
    from scipy.sparse import csr_matrix

    def call(
        values: Floats, columns: NDArray[Any], starts: NDArray[Any], rhs: Floats, tol: float
    ) -> Floats:
        matrix = csr_matrix((values, columns, starts), shape=(rhs.size, rhs.size))
        x = solve(matrix, rhs, tol)
        if isinstance(x, tuple):
            raise TypeError("linear_solver returned a tuple; return the solution alone")
        return real(x, "the result of linear_solver").ravel()

    return call
