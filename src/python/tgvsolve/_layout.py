"""From the caller's arrays to those of the solver, and back."""

import operator
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._report import ResultWarning, warn

Floats = NDArray[np.float64]


def real(values: ArrayLike, name: str) -> Floats:
    """The numbers as they are, in double precision."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} has the type {array.dtype}; give real numbers")
    return np.require(array, np.float64, ["C", "A", "E"])


def result_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type of the result for data of this one."""
    if dtype.kind == "c":
        return np.dtype(np.complex64 if dtype.itemsize == 8 else np.complex128)
    if dtype.kind not in "biuf":
        raise TypeError(f"the image has the type {dtype}; give real or complex numbers")
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def axis_index(channel_axis: int | None, axes: int) -> int | None:
    """The same axis, counted from the front."""
    if channel_axis is None:
        return None
    if not -axes <= operator.index(channel_axis) < axes:
        raise ValueError(f"channel_axis is {channel_axis}, but the image has {axes} axes")
    return channel_axis % axes


def check_for_channels(shape: tuple[int, ...], channel_axis: int | None) -> None:
    """Warns of a short first or last axis that is taken for space, as that of an RGB picture."""
    if channel_axis is None and len(shape) == 3 and sorted(shape)[1] > 4:
        for axis in (axis for axis in (0, -1) if 2 <= shape[axis] <= 4):
            cause = f"the image of the shape {shape} is taken for a volume; if its {shape[axis]} "
            warn(ResultWarning(cause + f"planes are colours, give channel_axis={axis}"))


def mask_of(image: NDArray[Any]) -> NDArray[np.bool_] | None:
    """The mask of NumPy's masked array or of astropy's `Masked`."""
    if isinstance(image, np.ma.MaskedArray):
        return np.ma.getmaskarray(image)
    return getattr(image, "mask", None) if hasattr(image, "unmasked") else None


def masked_like(image: NDArray[Any], result: NDArray[Any], mask: NDArray[Any]) -> NDArray[Any]:
    """`result` with this mask, and of the class and the fill value of the masked `image`."""
    if not isinstance(image, np.ma.MaskedArray):
        masked: NDArray[Any] = sys.modules["astropy.utils.masked"].Masked(result, mask)
        return masked
    own = np.ma.MaskedArray(result, mask).view(type(image))
    own.fill_value = image.fill_value
    return own


class Layout:
    """The axes and the type of an image. The solver has its channels last, and a line as a row."""

    def __init__(self, image: NDArray[Any], channel_axis: int | None) -> None:
        self.shape, self.dtype = image.shape, result_type(image.dtype)
        self.channel_axis = axis_index(channel_axis, image.ndim)
        self.pixels = tuple(n for axis, n in enumerate(self.shape) if axis != self.channel_axis)
        if not 1 <= len(self.pixels) <= 3 or image.size == 0:
            raise ValueError(
                f"the image has the shape {self.shape}; give one to three axes beside the "
                "channel_axis, and none of them empty"
            )
        self.is_complex = image.dtype.kind == "c"
        self.levels: tuple[float, float] | None = None
        if image.dtype.kind in "iu":
            self.levels = float(np.iinfo(image.dtype).min), float(np.iinfo(image.dtype).max)

    def samples(self, image: NDArray[Any]) -> Floats:
        """On the working scale. Real and imaginary parts are neighbouring channels."""
        array = self._channels_last(np.asarray(image))
        if self.is_complex:
            return np.require(array, np.complex128, ["C", "A", "E"]).view(np.float64)
        samples = real(array, "the image")
        if self.levels:
            if array.itemsize >= 4 and 0 < np.abs(samples).max() < self.levels[1] / 100:
                cause = f"{8 * array.itemsize}-bit integers are divided by their type's maximum, "
                warn(ResultWarning(cause + "which leaves these almost 0; convert them to floats"))
            samples /= self.levels[1]
        return samples

    def of_samples(self, array: NDArray[Any]) -> NDArray[Any]:
        """An array with a value for each sample or for each pixel, with a channel axis."""
        if array.shape != self.shape:
            return self.of_pixels(array)[..., None]
        array = self._channels_last(array)
        return np.repeat(array, 2, axis=-1) if self.is_complex else array

    def of_pixels(self, array: NDArray[Any]) -> NDArray[Any]:
        """An array with a value for each pixel."""
        return array[None] if array.ndim == 1 else array

    def _channels_last(self, array: NDArray[Any]) -> NDArray[Any]:
        if self.channel_axis is None:
            array = array[..., None]
        else:
            array = np.moveaxis(array, self.channel_axis, -1)
        return array[None] if len(self.pixels) == 1 else array

    def result(self, samples: Floats) -> NDArray[Any]:
        """The inverse of `samples`, for any number of pixels."""
        array = np.ascontiguousarray(samples).view(np.complex128) if self.is_complex else samples
        array = array.astype(self.dtype, copy=False)
        if len(self.pixels) == 1:
            array = array[0]
        if self.channel_axis is None:
            return array[..., 0]
        return np.moveaxis(array, -1, self.channel_axis)
