"""The examples in the manual and in the package's docstring."""

import doctest
import re

import pytest

import fecund
from channel import SAMPLES


def test_the_manual_runs(monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture) -> None:
    monkeypatch.chdir(SAMPLES.parent)
    manual = (SAMPLES.parent / "docs" / "python.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {})
    assert len(capsys.readouterr().out.splitlines()) == 4


def test_the_docstring_runs() -> None:
    results = doctest.testmod(fecund)
    assert (results.failed, results.attempted) == (0, 6)
