"""The five restorations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _degradations
from ._layout import axis_index, check_for_channels
from ._options import Options
from ._report import Report, warn, warnings_of
from ._request import Request

if TYPE_CHECKING:
    from typing_extensions import Unpack

Image = NDArray[Any]


@overload
def denoise(
    image: ArrayLike,
    *,
    channel_axis: int | None = None,
    full_output: Literal[False] = False,
    **options: Unpack[Options],
) -> Image: ...
@overload
def denoise(
    image: ArrayLike,
    *,
    channel_axis: int | None = None,
    full_output: Literal[True],
    **options: Unpack[Options],
) -> tuple[Image, Report]: ...
def denoise(
    image: ArrayLike,
    *,
    channel_axis: int | None = None,
    full_output: bool = False,
    **options: Unpack[Options],
) -> Image | tuple[Image, Report]:
    """Removes noise.

    Args:
        image: A line, a picture or a volume, of any real or complex type. It is not changed. NaN,
            infinity and masked samples take no part, and come back as they were.
        channel_axis: The axis of the colours or other channels, if there is one.
        full_output: Whether to return a `Report` too.
        options: See `Options`. Without `alpha1`, the model is chosen from the data.

    Raises:
        ValueError, TypeError: For bad input.
        MemoryError: If the solve would not fit.

    Warns:
        ConvergenceWarning: If it stops short of the tolerance.
        ResultWarning: If the result may not be what was meant.

    >>> step = np.repeat([0.0, 1.0], 8)
    >>> u, report = denoise(step, alpha1=0.1, tol=1e-8, linear_solver="direct", full_output=True)
    >>> report.converged, bool(0 < u[7] < u[8] < 1)
    (True, True)
    """
    return _run(Request(image, channel_axis, _degradations.noise, options), full_output)


@overload
def deblur(
    image: ArrayLike,
    kernel: ArrayLike | str,
    *,
    channel_axis: int | None = None,
    full_output: Literal[False] = False,
    **options: Unpack[Options],
) -> Image: ...
@overload
def deblur(
    image: ArrayLike,
    kernel: ArrayLike | str,
    *,
    channel_axis: int | None = None,
    full_output: Literal[True],
    **options: Unpack[Options],
) -> tuple[Image, Report]: ...
def deblur(
    image: ArrayLike,
    kernel: ArrayLike | str,
    *,
    channel_axis: int | None = None,
    full_output: bool = False,
    **options: Unpack[Options],
) -> Image | tuple[Image, Report]:
    """Undoes a known blur. See `denoise` for the other arguments.

    Args:
        kernel: The point spread function, with its centre at index `size // 2`; or a Gaussian as
            the command line names it: `"gaussian:1.5"`, or `"gaussian:X,Y,Z"`. In a volume, a
            kernel with two axes blurs each slice.

    >>> blurred = np.repeat([0, 0.25, 0.75, 1], [7, 1, 1, 7])
    >>> deblur(blurred, [0.25, 0.5, 0.25], alpha1=1e-4)[6:10].round(1) + 0
    array([0., 0., 1., 1.])
    """
    blur = partial(_degradations.blur, kernel)
    return _run(Request(image, channel_axis, blur, options), full_output)


@overload
def inpaint(
    image: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    channel_axis: int | None = None,
    full_output: Literal[False] = False,
    **options: Unpack[Options],
) -> Image: ...
@overload
def inpaint(
    image: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    channel_axis: int | None = None,
    full_output: Literal[True],
    **options: Unpack[Options],
) -> tuple[Image, Report]: ...
def inpaint(
    image: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    channel_axis: int | None = None,
    full_output: bool = False,
    **options: Unpack[Options],
) -> Image | tuple[Image, Report]:
    """Fills missing pixels. See `denoise` for the other arguments.

    Args:
        mask: True, or not zero, where a pixel is missing. NaN and a masked array's mask mark
            missing pixels too.

    >>> inpaint([1.0, 2.0, np.nan, 4.0, 5.0], alpha1=0.1, tikhonov=0, keep_known=True).round(2)
    array([1., 2., 3., 4., 5.])
    """
    holes = partial(_degradations.holes, mask)
    return _run(Request(image, channel_axis, holes, options), full_output)


@overload
def zoom(
    image: ArrayLike,
    factor: int | Sequence[int],
    *,
    channel_axis: int | None = None,
    full_output: Literal[False] = False,
    **options: Unpack[Options],
) -> Image: ...
@overload
def zoom(
    image: ArrayLike,
    factor: int | Sequence[int],
    *,
    channel_axis: int | None = None,
    full_output: Literal[True],
    **options: Unpack[Options],
) -> tuple[Image, Report]: ...
def zoom(
    image: ArrayLike,
    factor: int | Sequence[int],
    *,
    channel_axis: int | None = None,
    full_output: bool = False,
    **options: Unpack[Options],
) -> Image | tuple[Image, Report]:
    """Enlarges an image, each of whose pixels is the mean of a block of the result.

    See `denoise` for the other arguments.

    Args:
        factor: The side of a block, or its length along each axis in array order.

    >>> zoom(np.eye(4), (2, 3), alpha1=0.01).shape
    (8, 12)
    """
    averaging = partial(_degradations.averaging, factor)
    return _run(Request(image, channel_axis, averaging, options), full_output)


@overload
def restore(
    data: ArrayLike,
    operator: Any,
    shape: Sequence[int],
    *,
    channel_axis: int | None = None,
    full_output: Literal[False] = False,
    **options: Unpack[Options],
) -> Image: ...
@overload
def restore(
    data: ArrayLike,
    operator: Any,
    shape: Sequence[int],
    *,
    channel_axis: int | None = None,
    full_output: Literal[True],
    **options: Unpack[Options],
) -> tuple[Image, Report]: ...
def restore(
    data: ArrayLike,
    operator: Any,
    shape: Sequence[int],
    *,
    channel_axis: int | None = None,
    full_output: bool = False,
    **options: Unpack[Options],
) -> Image | tuple[Image, Report]:
    """Inverts your own linear operator K. See `denoise` for the other arguments.

    Args:
        data: A value for each row of K, in any shape, and for each channel.
        operator: K on row-major vectors: a real SciPy sparse matrix, an array or a
            `LinearOperator`. Newton's method needs a matrix.
        shape: That of the result, without its channels.

    >>> restore(np.arange(0.0, 12, 2), 2 * np.eye(6), (2, 3), alpha1=1e-4).round(1) + 0
    array([[0., 1., 2.],
           [3., 4., 5.]])
    """
    values, lengths = np.asanyarray(data), _degradations.lengths(shape, "shape")
    axis = axis_index(channel_axis, values.ndim)
    # The data gets as many axes as the result.
    pixels = [n for other, n in enumerate(values.shape) if other != axis]
    kept = ([1] * len(lengths) + pixels)[len(pixels) + 1 :]

    def folded(array: Image) -> Image:
        if axis is None or array.shape != values.shape:
            return array.reshape(-1, *kept) if array.shape == tuple(pixels) else array
        return np.moveaxis(array, axis, -1).reshape(-1, *kept, values.shape[axis])

    if options.get("data_weights") is not None:
        options["data_weights"] = folded(np.asarray(options["data_weights"]))
    inverse = partial(_degradations.linear_map, operator, [1] * (len(lengths) == 1) + lengths)
    request = Request(folded(values), None if axis is None else -1, inverse, options)
    image, report = _outcome(request)
    if channel_axis is not None:
        is_last = axis == values.ndim - 1
        image = np.moveaxis(image, -1, -1 if is_last else channel_axis)
    return (image, report) if full_output else image


def _run(request: Request, full_output: bool) -> Image | tuple[Image, Report]:
    if "spacing" not in request.options:
        check_for_channels(request.layout.shape, request.layout.channel_axis)
    image, report = _outcome(request)
    return (image, report) if full_output else image


def _outcome(request: Request) -> tuple[Image, Report]:
    image, report = request.run()
    for warning in warnings_of(report):
        warn(warning)
    return image, report
