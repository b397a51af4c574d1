"""How a restoration went."""

import json
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


class ConvergenceWarning(RuntimeWarning):
    """A solve stopped short of its tolerance, and returned its best iterate."""


class ResultWarning(UserWarning):
    """The result may not be what was meant."""


@dataclass(frozen=True)
class Report:
    """What `full_output=True` returns beside the image.

    Attributes:
        status: `"converged"`, or why a solve stopped short.
        noise: The noise's standard deviation; `None` if `alpha1` was given.
        findings: What the data showed, in a few words for each choice beyond the weights.
        chosen: The keywords that state the chosen model, and so repeat the run.
        missing: The share of the pixels that an inpainting filled.
        disagreement: The largest difference between tiles where they meet.
        warnings: Signs that the result is not what was meant.
        solves: The record of each independent solve, with the fields of `--report`.
    """

    status: str
    noise: float | None
    findings: list[str]
    chosen: dict[str, Any]
    missing: float | None
    disagreement: float | None
    warnings: list[str]
    solves: list[dict[str, Any]]

    @property
    def converged(self) -> bool:
        """Whether the recomputed residual of every solve is within its tolerance."""
        return self.status == "converged"

    @property
    def residual(self) -> float:
        """The largest residual of the solves."""
        residuals = (solve["residual"] for solve in self.solves)
        # JSON has null for what is not finite.
        return max((float("inf") if own is None else own for own in residuals), default=0.0)


def keywords(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """The chosen options, from the extension module's pairs of a name and a value."""
    return {name: tuple(value) if isinstance(value, list) else value for name, value in pairs}


def parse(record: str) -> Report:
    """From the JSON of the extension module."""
    fields = json.loads(record)
    fields["chosen"] = keywords(fields["chosen"])
    return Report(**fields)


def warnings_of(report: Report) -> list[Warning]:
    """What the user must hear of."""
    found: list[Warning] = [ResultWarning(text) for text in report.warnings]
    if not report.converged:
        ending = f"{report.status} at residual {report.residual:.1e}"
        found.append(ConvergenceWarning(f"stopped short of the tolerance: {ending}"))
    return found


def warn(warning: Warning) -> None:
    """Warns at the first line outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_globals.get("__package__") == __package__ and frame.f_back:
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)
