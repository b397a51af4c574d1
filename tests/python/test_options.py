"""The table of options, the flags and the Python types are the same."""

import re
import typing

import numpy as np
import pytest
import tgvsolve
from conftest import command
from tgvsolve import _native

TABLE = dict(_native.option_table())


def test_the_flags_are_the_table_and_those_for_files():
    arguments = "kernel mask factor operator size volume slices"
    of_files = "output output_type format force skip_finished init save_state"
    of_records = "report plot compare reference data_range quiet verbose help"
    flags = set()
    for name in ["denoise", "deblur", "inpaint", "zoom", "restore"]:
        text = command(name, "--help")
        flags |= set(re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", text, re.MULTILINE))
    names = {flag.replace("-", "_") for flag in flags if not flag.startswith("dump-")}
    assert names == TABLE.keys() | set(f"{arguments} {of_files} {of_records}".split())


def test_the_keywords_and_their_words_are_those_of_the_table():
    hints = typing.get_type_hints(tgvsolve.Options)
    # An array has no alpha.
    keywords = hints.keys() - {"init", "save_state", "on_system"}
    assert keywords == TABLE.keys() - {"ignore_transparent"}
    for name, words in TABLE.items():
        if words:
            assert set(typing.get_args(typing.get_args(hints[name])[0])) == set(words), name


def test_numbers_are_taken_as_python_writes_them(picture):
    expected = tgvsolve.denoise(picture, alpha1=0.05)
    for options in [
        {"time_limit": np.inf, "max_sweeps": 1e5, "max_memory": 1e9},
        {"max_sweeps": np.inf, "min": -np.inf, "max": "off", "max_newton_steps": 10**400},
        {"alpha0": np.array(0.1), "mosaic": np.False_, "tikhonov": np.int8(1), "max_memory": "1G"},
    ]:
        assert np.array_equal(tgvsolve.denoise(picture, alpha1=0.05, **options), expected)


@pytest.mark.parametrize(
    ("error", "words", "options"),
    [
        (ValueError, "^alpha0 cannot be inf; give a number", {"alpha0": np.inf}),
        (ValueError, "^max_sweeps cannot be 1.5; give a whole", {"max_sweeps": 1.5}),
        (ValueError, "^strength scales .* alpha1 replaces", {"strength": 2, "alpha1": 0.1}),
        (ValueError, 'data_term="poisson"', {"background": 1}),
        (ValueError, "^data_term cannot be '--l3'", {"data_term": "--l3"}),
        (TypeError, "True or False", {"mosaic": 3}),
    ],
)
def test_a_refusal_is_in_the_terms_of_python(picture, error, words, options):
    with pytest.raises(error, match=words):
        tgvsolve.denoise(picture, **options)


def test_a_brightness_in_levels_gets_a_warning(picture):
    with pytest.warns(tgvsolve.ResultWarning, match="give alpha1=0.0588"):
        tgvsolve.denoise((255 * picture).astype(np.uint8), alpha1=15)
