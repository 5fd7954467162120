"""Print a Markdown table of timings for each group."""

import argparse
import importlib

from tqdm import tqdm

from benchmarks.timing import Outcome, row

GROUPS = (
    "chains",
    "jobs",
    "planning",
    "spins",
    "glass",
    "observables",
    "direct",
    "growth",
    "block_models",
    "spatial_models",
    "weighted",
    "fitting",
    "reading",
)


def _one_pass(group: str) -> list[Outcome]:
    races = importlib.import_module(f"benchmarks.{group}").races()
    return [race.run() for race in tqdm(races, group, leave=False, disable=None)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--passes", type=int, default=1, help="report the median of so many")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {unknown.pop()}; choose from {', '.join(GROUPS)}")
    if arguments.passes < 1:
        parser.error("--passes must be at least 1")
    for group in arguments.groups or GROUPS:
        passes = [_one_pass(group) for _ in range(arguments.passes)]
        print(f"\n{group}\n\n| work | graphens | beside it | ratio |\n|---|---|---|---|")
        for outcomes in zip(*passes):
            print(f"| {' | '.join(row(outcomes))} |", flush=True)


if __name__ == "__main__":
    main()
