"""TGV inside the caller's own algorithm."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _degradations, _native
from ._layout import real
from ._options import Options, given
from ._report import ConvergenceWarning, Report, warn, warnings_of
from ._request import Request

if TYPE_CHECKING:
    from typing_extensions import Unpack

_NOT_OF_A_PROX = {"data_term", "data_weights", "impulses", "saturation", "stabilise", "mosaic"}
_NOT_OF_A_PROX |= {"colour", "tile", "init", "missing", "stripes", "period"}


class Prox:
    """The proximal map of TGV: `prox(v, tau)` minimises ½‖u − v‖² + tau R(u).

    R(u) is the least value over w of α₁ Σ|∇u − w| + α₀ Σ|Ew| + a/2 ‖w‖² + ν/2 ‖∇u‖², for u between
    `min` and `max`. Each call starts from the solution of the last.

    Args:
        shape: That of v, with its channels.
        channel_axis: The axis of the channels, if there is one.
        options: Those of `denoise` that state R or steer the solver. `alpha1` is required.

    Attributes:
        value: R at the last result, as exact as the tolerance makes it; NaN before the first.
        report: The `Report` of the last call.

    >>> prox = Prox((8, 8), alpha1=0.1)
    >>> u = prox(np.eye(8), 0.5)
    >>> prox.report.converged, prox.value > 0
    (True, True)
    """

    def __init__(
        self, shape: Sequence[int], *, channel_axis: int | None = None, **options: Unpack[Options]
    ) -> None:
        self._shape, self._channel_axis, self._options = tuple(shape), channel_axis, given(options)
        if "alpha1" not in self._options:
            raise TypeError("Prox needs alpha1")
        for name in _NOT_OF_A_PROX & self._options.keys():
            raise TypeError(f"{name} is no part of a proximal map; leave it out")
        if self._options.get("regularizer") != "tv":
            self._options.setdefault("tikhonov", 1.0)
        names = self._options.keys() & {"alpha1", "alpha0", "tikhonov", "nu"}
        self._weights = {name: real(self._options[name], name).copy() for name in names}
        self._last: tuple[_native.State, float] | None = None
        self.value = math.nan
        self.report: Report | None = None
        # A fault in the options shows here, and not in the middle of a loop.
        self._request(np.broadcast_to(0.0, self._shape), 1.0).solve()

    def __call__(self, v: ArrayLike, tau: float = 1.0) -> NDArray[Any]:
        """The minimiser, which is flat if `v` is. Integers are taken as they are."""
        v = np.asarray(v)
        if v.dtype.kind in "iu":
            v = v.astype(float)
        if v.shape != self._shape and v.shape == (math.prod(self._shape),):
            return self(v.reshape(self._shape), tau).ravel()
        if v.shape != self._shape:
            raise ValueError(f"v has the shape {v.shape}, but this Prox is for {self._shape}")
        if not np.isfinite(v).all():
            raise ValueError("v holds NaN or infinity, where a proximal map has no value")
        if not 0 <= tau < math.inf:
            raise ValueError(f"tau is {tau}; it must be 0 or more, and finite")
        request = self._request(v, tau)
        request.keeps_state = True
        if self._last:
            request.start = self._last[0].scaled(tau / self._last[1])
        samples, _, self.report, state = request.solve()
        self._last = (state, tau) if state and tau > 0 else None
        self.value = math.nan
        if tau > 0:
            objective = sum(solve["objective"] for solve in self.report.solves)
            misfit = float(np.square(samples - request.samples).sum())
            self.value = max(objective - 0.5 * misfit, 0.0) / tau
        for warning in warnings_of(self.report):
            # An iterate of the caller's algorithm is no picture that could look wrong.
            if isinstance(warning, ConvergenceWarning):
                warn(warning)
        return request.layout.result(samples)

    def reset(self) -> None:
        """Forgets the last solution, so that the next call starts cold."""
        self._last = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts cold."""
        return self.__dict__ | {"_last": None}

    def _request(self, v: NDArray[Any], tau: float) -> Request:
        weights = {name: tau * weight for name, weight in self._weights.items()}
        return Request(v, self._channel_axis, _degradations.noise, self._options | weights)
