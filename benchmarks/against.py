"""Race this working copy against an earlier commit, in turns, and print Markdown tables."""

import argparse
import compileall
import json
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from io import BytesIO
from pathlib import Path

from benchmarks.__main__ import GROUPS
from benchmarks.timing import duration

ROOT = Path(__file__).parent.parent
Row = tuple[str, float, float]  # the work, and its seconds then and now

# Each version runs its own copy of a group. It names a race, and runs it once for each line read.
_SERVER = """
import importlib, sys
for race in importlib.import_module(f"benchmarks.{sys.argv[1]}").races():
    print(race.rounds, race.work, flush=True)
    while input() == "run":
        print(race.ours(), flush=True)
"""


def _environment(version: Path, cache: Path | None = None) -> dict[str, str]:
    chosen = {"NUMBA_CACHE_DIR": str(cache)} if cache else {}
    return os.environ | {"PYTHONPATH": str(version)} | chosen


def _first_calls(version: Path, cache: Path, *words: str) -> dict[str, float]:
    command = [sys.executable, str(ROOT / "benchmarks/first_calls.py"), *words]
    return json.loads(subprocess.check_output(command, env=_environment(version, cache)))


def start(versions: Sequence[Path]) -> Iterator[Row]:
    """Elapsed time in new processes. Each version has a cache of its own, which begins empty."""
    with tempfile.TemporaryDirectory() as folder:
        caches = [Path(folder, name) for name in ("then", "now")]
        for stage in ("cold", "second process", "combination"):
            then, now = (_first_calls(*pair, stage) for pair in zip(versions, caches))
            yield from ((f"{stage}: {name}", then[name], now[name]) for name in then)
            yield f"{stage}: all, with the import", sum(then.values()), sum(now.values())


class _Server:
    def __init__(self, version: Path, group: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _SERVER, group],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=version,
            env=_environment(version),
        )

    def read(self) -> str:
        assert self._process.stdout
        return self._process.stdout.readline().strip()

    def ask(self, command: str) -> str:
        print(command, file=self._process.stdin, flush=True)
        return self.read()


def races(versions: Sequence[Path], group: str) -> Iterator[Row]:
    """Median times, after one round that compiles. Both must list the races in the same order."""
    servers = [_Server(version, group) for version in versions]
    titles = [server.read() for server in servers]
    while all(titles):
        rounds, work = titles[-1].split(" ", 1)
        times = [[float(server.ask("run")) for server in servers] for _ in range(int(rounds) + 1)]
        then, now = map(statistics.median, zip(*times[1:]))
        yield work, then, now
        titles = [server.ask("next") for server in servers]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against", description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("groups", nargs="+", choices=["start", *GROUPS])
    arguments = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", arguments.commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder)
        versions = Path(folder), ROOT
        for file in (ROOT / "benchmarks").glob("*.py"):  # the groups that the commit lacks
            if not (place := Path(folder, "benchmarks", file.name)).exists():
                shutil.copy(file, place)
        for version in versions:
            compileall.compile_dir(version / "graphens", quiet=1)  # as installing does
        for group in arguments.groups:
            print(
                f"\n{group}\n\n| work | {arguments.commit} | now | now / then |\n|---|---|---|---|"
            )
            for work, then, now in start(versions) if group == "start" else races(versions, group):
                print(
                    f"| {work} | {duration(then)} | {duration(now)} | {now / then:.2f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
