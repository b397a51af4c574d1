"""One call of the extension module."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._layout import Floats, Layout, real
from ._options import Solve, from_words, given, in_keywords, to_words
from ._report import Report, parse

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
        self.voids = None
        if isinstance(array, np.ma.MaskedArray):
            self.voids = np.ascontiguousarray(layout.of_samples(np.ma.getmaskarray(array)))
        if layout.is_complex:
            options.setdefault("channels", "coupled")

        self.data_weights = None
        if "data_weights" in options:
            weights = real(options.pop("data_weights"), "data_weights")
            self.data_weights = layout.of_samples(weights)
        self.alpha1, self.alpha0 = self._map(options, "alpha1"), self._map(options, "alpha0")
        self.linear_solver = None
        if callable(options.get("linear_solver")):
            self.linear_solver = _on_scipy_matrices(options.pop("linear_solver"))
        self._init, self._save_state = options.pop("init", None), options.pop("save_state", None)
        self.start: _native.State | None = None
        self.keeps_state = self._save_state is not None
        self.words = to_words(options) + ["--mask"] * (self.degradation[0] == "mask")

    def _map(self, options: dict[str, Any], name: str) -> Floats | None:
        if np.ndim(options.get(name, 0)) == 0:
            return None
        # The flag stays, to exclude those that choose the weights.
        values, options[name] = real(options[name], name), 1
        return self.layout.of_pixels(values)

    def solve(self) -> tuple[Floats, NDArray[np.bool_] | None, Report, _native.State | None]:
        """The samples and their voids, the report, and the state if that is kept."""
        if self._init is not None:
            self.start = _native.State.read(self._init)
        with _speaking_of_keywords():
            samples, voids, record, state = _native.restore(self)
        if state is not None and self._save_state is not None:
            state.write(self._save_state)
        return samples, voids, parse(record), state

    def run(self) -> tuple[NDArray[Any], Report]:
        """The result in the image's layout, and its report."""
        samples, voids, report, _ = self.solve()
        image = self.layout.result(samples)
        if voids is not None:
            image = np.ma.MaskedArray(image, self.layout.result(voids.astype(float)) != 0)
        return image, report

    def plan_tiles(self) -> tuple[dict[str, Any], list[int], list[int]]:
        """The chosen keywords, the overlap, and how far the kernel reaches across a cut."""
        with _speaking_of_keywords():
            words, overlaps, reach = _native.plan_tiles(self)
        axes = len(self.layout.pixels)
        return from_words(words), overlaps[-axes:], reach[-axes:]


@contextmanager
def _speaking_of_keywords() -> Iterator[None]:
    try:
        yield
    except (ValueError, MemoryError) as error:
        # An exception from a callback has frames below the `with`, and stays as it is.
        inner = error.__traceback__ and error.__traceback__.tb_next
        if inner and inner.tb_next is None:
            error.args = (in_keywords(str(error)),)
        raise


def _on_scipy_matrices(solve: Solve) -> Callable[..., Floats]:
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
