"""Keywords, and the flags that they stand for."""

import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

Solve = Callable[[Any, NDArray[np.float64], float], ArrayLike]
Level = float | Literal["off"]


class Options(TypedDict, total=False):
    """The keywords of all restorations. `None` stands for the default.

    Each means what its flag means in `tgvsolve denoise --help` and the other subcommands' help.
    Arrays take the place of files, `True` and `False` that of yes and no, and `spacing` is in
    array order. `linear_solver` may be a function `solve(matrix, rhs, tol) -> x`, which gets each
    Newton system as a SciPy CSR matrix.
    """

    strength: float | None
    noise: float | None
    plain: bool | None
    alpha1: ArrayLike | None
    alpha0: ArrayLike | None
    channels: Literal["coupled", "separate"] | None
    channel_weights: Sequence[float] | None
    tikhonov: float | None
    nu: float | None
    spacing: Sequence[float] | None

    data_term: Literal["l2", "l1", "poisson"] | None
    background: float | None
    data_weights: ArrayLike | None
    min: Level | None
    max: Level | None
    impulses: Level | None
    saturation: Level | None

    colour: Literal["rgb", "luma-chroma", "luma-guided"] | None
    stabilise: Level | Sequence[Level] | None
    mosaic: bool | None
    border: Literal["mirror", "free"] | None
    kernel_origin: Literal["middle", "corner", "peak"] | None
    kernel_floor: float | None
    missing: float | None
    invert_mask: bool | None
    mask_threshold: float | None
    keep_known: bool | None

    tol: float | None
    method: Literal["auto", "alm", "alg2"] | None
    linear_solver: str | Solve | None
    warm_start: int | Literal["auto"] | None
    preset: Literal["paper"] | None
    matrix_form: Literal["symmetric", "nonsymmetric"] | None
    inner_stop: Literal["balanced", "paper"] | None
    delta: float | None
    sigma_start: float | None
    sigma_growth: float | None
    krylov_tol: float | Literal["auto", "paper"] | None
    gamma: float | None
    max_sweeps: int | None
    max_newton_steps: int | None

    time_limit: float | None
    threads: int | None
    max_memory: int | str | None
    tile: int | None
    overlap: int | None
    init: str | PathLike[str] | None
    save_state: str | PathLike[str] | None


MAPS = ("alpha1", "alpha0", "data_weights")
_SWITCHES = ("plain", "invert_mask", "keep_known")
_LISTS = ("channel_weights", "spacing", "stabilise")


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are not `None`."""
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}; tgvsolve.Options lists them")
    return {name: value for name, value in options.items() if value is not None}


def to_words(options: Mapping[str, Any]) -> list[str]:
    """The flags that say the same."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name in _SWITCHES:
            if not isinstance(value, bool | np.bool_):
                raise TypeError(f"{name} is {value!r}; give True or False")
            words += [flag] if value else []
        elif name in _LISTS and np.ndim(value) == 1:
            items = reversed(value) if name == "spacing" else value
            words.append(flag + "=" + ",".join(_word(name, item) for item in items))
        else:
            words.append(f"{flag}={_word(name, value)}")
    return words


def _word(name: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        is_off = value == (-math.inf if name == "min" else math.inf)
        return "off" if is_off else repr(float(value))
    # A weight that is no number would be the name of a file.
    if isinstance(value, str) and name not in MAPS:
        return value
    raise TypeError(f"{name} cannot be a {type(value).__name__}; see tgvsolve.Options")


def from_words(words: Sequence[str]) -> dict[str, Any]:
    """The keywords for flags that each have a value."""
    options = {}
    for flag, word in zip(words[::2], words[1::2], strict=True):
        name = flag[2:].replace("-", "_")
        items = tuple(_value(item) for item in word.split(","))
        options[name] = items[::-1] if name == "spacing" else items if name in _LISTS else items[0]
    return options


def _value(word: str) -> bool | float | str:
    try:
        return float(word)
    except ValueError:
        return {"yes": True, "no": False}.get(word, word)


def in_keywords(message: str) -> str:
    """A message of the library, with keywords in place of its flags."""

    def keyword(match: re.Match[str]) -> str:
        value = {"yes": "True", "free": '"free"', "poisson": '"poisson"'}.get(match[2], match[2])
        return match[1].replace("-", "_") + (f"={value}" if value else "")

    flag = r"--([a-z][a-z0-9-]*)(?: <[^>]*>| (\d+|yes|free|poisson)\b)?"
    return re.sub(flag, keyword, message)
