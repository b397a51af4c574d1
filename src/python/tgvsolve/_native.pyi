from collections.abc import Mapping
from os import PathLike

import numpy as np
from numpy.typing import NDArray

from ._request import Request

VERSION: str

class State:
    @staticmethod
    def read(path: str | PathLike[str]) -> State: ...
    def write(self, path: str | PathLike[str]) -> None: ...
    def scaled(self, factor: float) -> State: ...

class System:
    def __init__(
        self,
        name: str,
        values: NDArray[np.float64],
        columns: NDArray[np.uintp],
        starts: NDArray[np.uintp],
        rhs: NDArray[np.float64],
        grid: list[int] | None,
        mass: float | None,
    ) -> None: ...
    @staticmethod
    def read(path: str | PathLike[str]) -> list[System]: ...
    def facts(self) -> str: ...
    def csr(
        self, name: str
    ) -> (
        tuple[NDArray[np.float64], NDArray[np.uint32], NDArray[np.uintp], tuple[int, int]] | None
    ): ...
    def rhs(self) -> NDArray[np.float64]: ...
    def active(self) -> NDArray[np.bool_] | None: ...

def run_trial(
    system: System, solver: object, trial: Mapping[str, object]
) -> tuple[str, NDArray[np.float64]]: ...
def restore(
    request: Request,
) -> tuple[NDArray[np.float64], NDArray[np.bool_] | None, str, State | None]: ...
def plan_tiles(request: Request) -> tuple[str, list[int], list[int]]: ...
def option_table() -> list[tuple[str, list[str]]]: ...
def main(words: list[str]) -> int: ...
