"""`python -m benchmarks [GROUP ...]` prints a Markdown table for each group, or for all."""

import importlib
import sys

GROUPS = ("chains", "jobs", "direct", "growth", "block_models", "spatial_models")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"there is no group {unknown.pop()}; choose from {', '.join(GROUPS)}")
    for name in names or GROUPS:
        print(f"\n{name}\n\n| work | graphens | beside it | ratio |\n|---|---|---|---|")
        for race in importlib.import_module(f"benchmarks.{name}").races():
            print(f"| {' | '.join(race.row())} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
