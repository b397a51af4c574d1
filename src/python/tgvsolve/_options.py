"""The keywords of a restoration."""

import numbers
import sys
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from .lab import Solver, System

Level = float | Literal["off"]


class Options(TypedDict, total=False):
    """The keywords of all restorations. `None` stands for the default.

    Each means what its flag means in `tgvsolve denoise --help` and the other subcommands' help.
    Arrays take the place of files, `True` and `False` that of yes and no, and `spacing` is in
    array order. `linear_solver` may be a function `solve(matrix, rhs, tol) -> x`, which gets each
    Newton system as a SciPy CSR matrix, or a `lab.Preconditioner`. `on_system` is called with each
    Newton system as a `lab.System`.
    """

    strength: float | None
    noise: float | None
    plain: bool | None
    regularizer: Literal["tgv", "tv"] | None
    alpha1: ArrayLike | None
    alpha0: ArrayLike | None
    channels: Literal["coupled", "separate"] | None
    channel_weights: Sequence[float] | None
    tikhonov: float | None
    nu: float | None
    spacing: Sequence[float] | None

    data_term: Literal["l2", "l1", "poisson"] | None
    background: float | None
    data_weights: ArrayLike | None
    missing: float | None
    stripes: Literal["rows", "columns", "both", "off"] | None
    min: Level | None
    max: Level | None
    impulses: Level | None
    saturation: Level | None

    colour: Literal["rgb", "luma-chroma", "luma-guided"] | None
    stabilise: Level | Sequence[Level] | Literal["log"] | None
    period: float | None
    mosaic: bool | None
    border: Literal["mirror", "free"] | None
    kernel_origin: Literal["middle", "corner", "peak"] | None
    kernel_floor: float | None
    invert_mask: bool | None
    mask_threshold: float | None
    keep_known: bool | None

    tol: float | None
    method: Literal["auto", "alm", "alg2"] | None
    linear_solver: Solver | None
    on_system: Callable[[System], object] | None
    warm_start: int | Literal["auto"] | None
    preset: Literal["paper"] | None
    matrix_form: Literal["symmetric", "nonsymmetric"] | None
    inner_stop: Literal["balanced", "paper"] | None
    delta: float | None
    sigma_start: float | None
    sigma_growth: float | None
    krylov_tol: float | Literal["auto", "paper"] | None
    gamma: float | None
    max_sweeps: int | None
    max_newton_steps: int | None

    time_limit: float | None
    threads: int | None
    max_memory: int | str | None
    tile: int | None
    overlap: int | None
    init: str | PathLike[str] | None
    save_state: str | PathLike[str] | None


MAPS = ("alpha1", "alpha0", "data_weights")


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are not `None`."""
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}; tgvsolve.Options lists them")
    return {name: value for name, value in options.items() if value is not None}


def plain(name: str, value: Any) -> Any:
    """A value as the extension module takes it: a bool, a string, a float, or a list of these."""
    if isinstance(value, np.ndarray | np.bool_):
        value = value.tolist()
    if isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return float(max(-sys.float_info.max, min(int(value), sys.float_info.max)))
    if isinstance(value, numbers.Real):
        return float(value)
    if not isinstance(value, bytes) and np.ndim(value) == 1:
        return [plain(name, item) for item in value]
    raise TypeError(f"{name} cannot be a {type(value).__name__}; see tgvsolve.Options")
