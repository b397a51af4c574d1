"""The examples in the docstrings and in the manual."""

import doctest
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)


@pytest.mark.parametrize("name", ["", "._restorations", "._prox", ".dask", ".lab"])
def test_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module("tgvsolve" + name))
    assert attempted > 0 and failed == 0


@pytest.mark.parametrize("number", range(4))
def test_manual(number, tmp_path):
    assert len(EXAMPLES) == 4 and "assert" in EXAMPLES[number]
    (tmp_path / "example.py").write_text(EXAMPLES[number])
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)
