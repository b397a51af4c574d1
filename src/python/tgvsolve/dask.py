"""Lazy restoration of Dask arrays, chunk by chunk. It needs the extra `tgvsolve[dask]`.

One model serves all chunks. It is chosen from a sample, which is all that a call reads. Each
chunk is then solved with the overlap of `tile`, and has a certificate of its own.

>>> import dask.array, tgvsolve.dask
>>> noisy = dask.array.random.default_rng(0).normal(0.5, 0.1, (128, 128), chunks=64)
>>> lazy = tgvsolve.dask.denoise(noisy)
>>> bool(lazy.std().compute() < 0.02)
True
"""

from __future__ import annotations

import copy
import math
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import dask.array as da
import numpy as np
from dask.array.overlap import ensure_minimum_chunksize
from dask.array.utils import meta_from_array
from dask.base import compute
from numpy.typing import ArrayLike, NDArray

from . import _degradations
from ._layout import Layout, axis_index, check_for_channels, result_type
from ._options import MAPS, Options, given
from ._report import ResultWarning, warn, warnings_of
from ._request import Degradation, Request

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["deblur", "denoise"]

_SAMPLE_PIXELS = 2**20
"""An image of up to twice this size is its own sample."""
_CROPS = 3


def denoise(
    image: da.Array, *, channel_axis: int | None = None, **options: Unpack[Options]
) -> da.Array:
    """As `tgvsolve.denoise`, lazily. Maps may be Dask arrays too, and `threads` defaults to 1."""
    return _restore(image, channel_axis, _degradations.noise, given(options))


def deblur(
    image: da.Array,
    kernel: ArrayLike | str,
    *,
    channel_axis: int | None = None,
    **options: Unpack[Options],
) -> da.Array:
    """As `tgvsolve.deblur`, lazily. See `denoise`."""
    # The caller may change the kernel before the result is computed.
    blur = partial(_degradations.blur, copy.deepcopy(kernel))
    return _restore(image, channel_axis, blur, given(options))


@dataclass(frozen=True)
class _Model:
    """What restores a chunk. Its arrays all have their channels last."""

    degradation: Callable[[Layout], Degradation]
    options: dict[str, Any]
    map_names: list[str]

    def request(self, image: NDArray[Any], *maps: NDArray[Any]) -> Request:
        named = {
            name: values[..., 0] if values.shape[-1] == 1 else values
            for name, values in zip(self.map_names, maps, strict=True)
        }
        return Request(image, -1, self.degradation, self.options | named)


def _restore(
    image: da.Array,
    channel_axis: int | None,
    degradation: Callable[[Layout], Degradation],
    options: dict[str, Any],
) -> da.Array:
    for name in options.keys() & {"tile", "init", "save_state"}:
        raise TypeError(f"{name} is not for Dask arrays, whose chunks are their tiles")
    if options.get("stripes", "off") != "off":
        raise TypeError("stripes needs whole rows and columns; use tgvsolve.denoise with tile")
    image = da.asanyarray(image)
    if math.isnan(image.size):
        raise ValueError("the chunks have unknown sizes; call compute_chunk_sizes() first")
    axis, dtype = axis_index(channel_axis, image.ndim), result_type(image.dtype)
    if "spacing" not in options:
        check_for_channels(image.shape, axis)
    samples = image[..., None] if axis is None else da.moveaxis(image, axis, -1)
    names = [name for name in MAPS if np.ndim(options.get(name, 0)) > 0]
    arrays = [samples]
    for name in names:
        values = da.asarray(options.pop(name))
        if values.shape == samples.shape[:-1]:
            arrays.append(values[..., None])
        elif values.shape == image.shape and name == "data_weights":
            arrays.append(da.moveaxis(values, axis, -1))
        else:
            raise ValueError(f"{name} has the shape {values.shape}, but the image {image.shape}")

    sample = _Model(degradation, options, names).request(*_sample(arrays))
    chosen, overlaps, reach = sample.plan_tiles()
    options = {name: options[name] for name in options.keys() - {"strength", "noise"}}
    model = _Model(degradation, {"threads": 1} | options | chosen, names)
    alpha1, alpha0 = (model.options.get(name, math.nan) for name in ("alpha1", "alpha0"))
    if float(alpha0) > 4 * float(alpha1) and "overlap" not in options and samples.npartitions > 1:
        cause = "with alpha0 above 4 alpha1, the chunks may differ from the whole solve by a level"
        warn(ResultWarning(cause + " of eight bits; give a larger overlap"))
    # A mosaic must keep its phase in every chunk.
    period = 2 if model.options.get("mosaic") else 1
    chunks = [_chunks(own, overlaps[k], period) for k, own in enumerate(samples.chunks[:-1])]
    depths = {k: overlaps[k] if len(own) > 1 else 0 for k, own in enumerate(chunks)}
    restored = da.map_overlap(
        partial(_restore_chunk, model, reach, [len(own) for own in chunks]),
        *(array.rechunk((*chunks, -1)) for array in arrays),
        depth=depths,
        boundary="none",
        align_arrays=False,
        allow_rechunk=False,
        meta=meta_from_array(samples, dtype=dtype),
        # Dask names a result by its arrays alone, and would take two models for one.
        token=f"tgvsolve-{uuid.uuid4().hex}",
    )
    result: da.Array = restored[..., 0] if axis is None else da.moveaxis(restored, -1, axis)
    return result


def _sample(arrays: list[da.Array]) -> list[NDArray[Any]]:
    """The same crop of each array: of a few along the diagonal, that with the most contrast."""
    pixels = arrays[0].shape[:-1]
    if math.prod(pixels) <= 2 * _SAMPLE_PIXELS:
        return list(compute(*arrays))
    side = max(pixels)
    while math.prod(min(side, length) for length in pixels) > _SAMPLE_PIXELS:
        side = side * 15 // 16
    crops = []
    for place in range(1, _CROPS + 1):
        starts = (max(length - side, 0) * place // (_CROPS + 1) // 2 * 2 for length in pixels)
        crop = tuple(slice(start, start + side) for start in starts)
        crops.append(list(compute(*(array[crop] for array in arrays))))
    return max(crops, key=lambda crop: _contrast(crop[0]))


def _contrast(chunk: NDArray[Any]) -> float:
    """The standard deviation of the samples that are no voids; −1 if there is none."""
    measurements = np.ma.masked_invalid(chunk * 1.0).compressed()
    return float(np.std(measurements)) if measurements.size else -1.0


def _chunks(lengths: tuple[int, ...], overlap: int, period: int) -> tuple[int, ...]:
    """Chunks like these, which are as long as the overlap and end at multiples of the period."""
    total = sum(lengths)
    ends = sorted({0, total} | {int(end) // period * period for end in np.cumsum(lengths)[:-1]})
    return tuple(ensure_minimum_chunksize(min(overlap, total), tuple(np.diff(ends).tolist())))


def _restore_chunk(
    model: _Model,
    reach: list[int],
    counts: list[int],
    *arrays: NDArray[Any],
    block_id: tuple[int, ...],
) -> NDArray[Any]:
    request = model.request(*arrays)
    if any(reach):
        # A cut is no mirror, so the samples that light from beyond it has reached do not count.
        seen = np.zeros(arrays[0].shape[:-1])
        inner = [
            slice(r * (block_id[axis] > 0), seen.shape[axis] - r * (block_id[axis] < count - 1))
            for axis, (count, r) in enumerate(zip(counts, reach, strict=True))
        ]
        seen[tuple(inner)] = 1
        weights = request.options.get("data_weights", 1)
        request.options["data_weights"] = request.layout.of_samples(seen) * weights
    image, report = request.run()
    # A chunk of the sea, say, is all voids, and that is no news.
    for warning in warnings_of(report) if _contrast(arrays[0]) >= 0 else []:
        _warn_client(type(warning)(f"chunk {block_id[:-1]}: {warning}"))
    return image


def _warn_client(warning: Warning) -> None:
    try:
        import distributed
    except ImportError:
        warn(warning)
    else:
        distributed.warn(warning)
