"""One call of the extension module."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._layout import Floats, Layout, mask_of, masked_like, real
from ._options import given, plain
from ._report import Report, keywords, parse
from .lab import Preconditioner, System, _native_solver

Degradation = tuple[str, object]
"""The name of its kind, and what `request.rs` reads for that kind."""


class Request:
    """An image, how it was degraded, and the options, as `request.rs` takes them."""

    def __init__(
        self,
        image: ArrayLike,
        channel_axis: int | None,
        degradation: Callable[[Layout], Degradation],
        options: Mapping[str, Any],
    ) -> None:
        options, array = given(options), np.asanyarray(image)
        self.layout = layout = Layout(array, channel_axis)
        self.degradation = degradation(layout)
        self.samples, self.levels = layout.samples(array), layout.levels
        self.axes = "ZYXC"[-self.samples.ndim :]
        self._image, mask = array, mask_of(array)
        self.voids = None if mask is None else np.ascontiguousarray(layout.of_samples(mask), "u1")
        if layout.is_complex:
            options.setdefault("channels", "coupled")

        self.linear_solver = None
        solver = options.get("linear_solver")
        if callable(solver) or isinstance(solver, Preconditioner):
            self.linear_solver = _native_solver(options.pop("linear_solver"))
        self.on_system = None
        if (on_system := options.pop("on_system", None)) is not None:
            if not callable(on_system):
                raise TypeError("on_system must be a function that takes a system")
            self.on_system = lambda native: on_system(System._of(native))
        self._init, self._save_state = options.pop("init", None), options.pop("save_state", None)
        self.start: _native.State | None = None
        self.keeps_state = self._save_state is not None
        self.options = {name: self._native_value(name, value) for name, value in options.items()}

    def _native_value(self, name: str, value: Any) -> Any:
        if name == "data_weights":
            return self.layout.of_samples(real(value, name))
        if name in ("alpha1", "alpha0") and np.ndim(value) > 0:
            return self.layout.of_pixels(real(value, name))
        return plain(name, value)

    def solve(self) -> tuple[Floats, NDArray[np.bool_] | None, Report, _native.State | None]:
        """The samples and their voids, the report, and the state if that is kept."""
        if self._init is not None:
            self.start = _native.State.read(self._init)
        samples, voids, record, state = _native.restore(self)
        if state is not None and self._save_state is not None:
            state.write(self._save_state)
        return samples, voids, parse(record), state

    def run(self) -> tuple[NDArray[Any], Report]:
        """The result in the image's layout, and its report."""
        samples, voids, report, _ = self.solve()
        image = self.layout.result(samples)
        if self.voids is not None:
            marks = np.zeros(samples.shape) if voids is None else voids.astype(float)
            image = masked_like(self._image, image, self.layout.result(marks) != 0)
        return image, report

    def plan_tiles(self) -> tuple[dict[str, Any], list[int], list[int]]:
        """The chosen keywords, the overlap, and how far the kernel reaches across a cut."""
        chosen, overlaps, reach = _native.plan_tiles(self)
        axes = len(self.layout.pixels)
        return keywords(json.loads(chosen)), overlaps[-axes:], reach[-axes:]
