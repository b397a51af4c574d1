"""Kernels, masks, factors and operators, as the extension module takes them."""

import math
import operator
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._layout import Floats, Layout, real
from ._request import Degradation


def noise(_: Layout) -> Degradation:
    """K is the identity."""
    return "noise", None


def blur(kernel: ArrayLike | str, layout: Layout) -> Degradation:
    """An array, or a Gaussian as the command line names it."""
    axes = len(layout.pixels)
    if isinstance(kernel, str):
        if not kernel.startswith("gaussian:"):
            raise ValueError(f'the kernel is {kernel!r}; give an array, or "gaussian:1.5"')
        widths = [float(width) for width in reversed(kernel.removeprefix("gaussian:").split(","))]
        widths = widths * axes if len(widths) == 1 else widths
        # A Gaussian this narrow has one tap, as the kernel of a line has across it.
        return "gaussian", ([0.1] * (axes == 1) + widths, [1] * (axes == 1) + list(layout.pixels))
    taps = real(kernel, "the kernel")
    if not min(axes, 2) <= taps.ndim <= axes:
        raise ValueError(f"the kernel has {taps.ndim} axes, but the image has {axes}")
    return "kernel", layout.of_pixels(taps)


def holes(mask: ArrayLike | None, layout: Layout) -> Degradation:
    """A pixel is missing where any channel of the mask is marked."""
    if mask is None:
        return "holes", None
    marks = np.abs(real(mask, "the mask"))
    dtype = np.asarray(mask).dtype
    if dtype.kind in "iu":
        marks /= np.iinfo(dtype).max
    if marks.shape == layout.shape and layout.channel_axis is not None:
        marks = marks.max(axis=layout.channel_axis)
    if marks.shape not in (layout.pixels, layout.pixels[-2:]):
        raise ValueError(f"the mask has the shape {marks.shape}, but the image {layout.pixels}")
    return "mask", layout.of_pixels(marks)


def averaging(factor: int | Sequence[int], layout: Layout) -> Degradation:
    """One factor, or one for each axis."""
    axes = len(layout.pixels)
    factors = lengths(factor, "factor") * (1 if np.ndim(factor) else axes)
    if len(factors) != axes:
        raise ValueError(f"factor has {len(factors)} values, but the image has {axes} axes")
    return "averaging", [1] * (axes == 1) + factors


def lengths(values: int | Sequence[int], name: str) -> list[int]:
    """Whole numbers that can be those of an array's axes."""
    whole = [operator.index(value) for value in np.atleast_1d(np.asarray(values, dtype=object))]
    if not 1 <= len(whole) <= 3 or min(whole) < 1 or math.prod(whole) > sys.maxsize:
        raise ValueError(f"{name} is {values}; give one to three whole numbers from 1 up")
    return whole


def linear_map(matrix: Any, shape: list[int], layout: Layout) -> Degradation:
    """A sparse or dense matrix, or anything with `matvec` and `rmatvec`."""
    has_functions = hasattr(matrix, "matvec") and hasattr(matrix, "rmatvec")
    if not (has_functions or hasattr(matrix, "tocsr") or isinstance(matrix, np.ndarray)):
        kind = type(matrix).__name__
        raise TypeError(f"the operator is a {kind}; give a matrix or a LinearOperator")
    size = math.prod(layout.pixels), math.prod(shape)
    if tuple(matrix.shape) != size:
        raise ValueError(
            f"the operator has the shape {matrix.shape}; this data and this shape need {size}"
        )
    if has_functions:
        return "functions", (shape, _on_floats(matrix.matvec), _on_floats(matrix.rmatvec))
    if isinstance(matrix, np.ndarray):
        dense = real(matrix, "the operator")
        rows, columns = np.nonzero(dense)
        starts, values = np.searchsorted(rows, np.arange(size[0] + 1)), dense[rows, columns]
    else:
        csr = matrix.tocsr(copy=True)
        csr.sum_duplicates()
        starts, columns, values = csr.indptr, csr.indices, real(csr.data, "the operator")
    return "matrix", (shape, size, starts.astype(np.uintp), columns.astype(np.uintp), values)


def _on_floats(function: Callable[[Floats], ArrayLike]) -> Callable[[Floats], Floats]:
    return lambda vector: real(function(vector), "the operator's result").ravel()
