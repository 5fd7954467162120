"""What happens under a Numba that has changed, and what the user sees of compiling."""

import re
import tomllib

import pytest

from graphens.compiler import notice
from graphens.compiler.internals import TESTED_NUMBA
from graphens.jobs.progress import Progress
from tests.conftest import ROOT

# Each keeps the name and the arguments of what it replaces, so only running a kernel finds it.
CHANGES = {
    "cache": "compiler.CompileResult._reduce = lambda self: ()",
    "fragment": "lowering.Lower._cast_var = lambda self, var, ty: own(self, var, ty)"
    " if type(self) is lowering.Lower else None",
}
SCRIPT = """
import warnings
from numba.core import compiler, lowering

own = lowering.Lower._cast_var
{change}
with warnings.catch_warnings(record=True) as caught:
    import graphens as ge
print(ge.observables.two_stars([(0, 1), (1, 2)]), *(x.message for x in caught))
"""


@pytest.mark.slow
@pytest.mark.parametrize("part", CHANGES)
def test_changed_internals_give_a_notice_and_the_same_result(python, part):
    printed = python(SCRIPT.format(change=CHANGES[part]))
    assert printed.startswith("1 graphens cannot use the internals of Numba")
    assert TESTED_NUMBA in printed


def test_pip_picks_only_a_tested_numba():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert TESTED_NUMBA in project["dependencies"]


def test_a_terminal_shows_compiling_while_it_lasts(monkeypatch, capsys):
    monkeypatch.setattr(notice, "is_watched", lambda: True)
    with notice.compiling("the move TMove"):
        assert "graphens: compiling the move TMove" in capsys.readouterr().err
    assert capsys.readouterr().err.isspace()


def test_a_progress_bar_shows_compiling_and_never_goes_back(capsys):
    with Progress(True, "job") as progress:
        progress.begin_stage(is_trial=True)
        progress.show(0.9)
        progress.begin_stage()
        progress.show(0.2)
        with notice.compiling("the move TMove"):
            progress.show(0.5)
        progress.begin_stage()
        progress.show(0.1)
    shown = capsys.readouterr().err
    percents = [int(x) for x in re.findall(r"(\d+)%", shown)]
    assert percents == sorted(percents) and percents[-1] == 50
    assert all(text in shown for text in ("trial runs", "compiling the move TMove", "stage 3"))
