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

def restore(
    request: Request,
) -> tuple[NDArray[np.float64], NDArray[np.bool_] | None, str, State | None]: ...
def plan_tiles(request: Request) -> tuple[list[str], list[int], list[int]]: ...
def main(words: list[str]) -> int: ...
