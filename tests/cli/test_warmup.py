import pytest

from graphens.cli import warmup_command
from graphens.cli.main import main
from graphens.cli.warmup_tasks import TASKS


@pytest.mark.slow
@pytest.mark.parametrize("number", range(len(TASKS)))
def test_each_task_runs_without_output(number, capsys):
    warmup_command._run_task(number)
    assert capsys.readouterr().out == ""


@pytest.mark.slow
def test_it_fills_an_empty_cache(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(warmup_command, "TASKS", TASKS[:1])
    assert main(["warmup", "--workers", "1"]) == 0
    assert "Done in" in capsys.readouterr().out
    assert sum(path.is_file() for path in tmp_path.rglob("*")) > 10
