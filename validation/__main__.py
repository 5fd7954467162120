"""Run every check, print the report, and exit with 1 if any fails."""

import argparse
import importlib.util
import itertools
import sys
from pathlib import Path

from validation import checks, false_alarms, fits, observables, spins


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("finches", nargs="?", help="the 13 by 17 table of Darwin's finches")
    parser.add_argument("-o", "--output", default="validation-report.md", type=Path)
    arguments = parser.parse_args()
    finches = checks.finch_table(arguments.finches) if arguments.finches else ()
    groups = (
        checks.papers_tables(),
        checks.exact_draws(),
        checks.first_draws(),
        checks.sweeps(),
        checks.coverage(),
        finches,
        checks.entropies(),
        checks.phases(),
        observables.largest_component(),
        observables.kesten_mckay(),
        checks.bounds(),
        fits.references() if importlib.util.find_spec("ergmx") else (),  # which has the graphs
        fits.beside_ergmx() if importlib.util.find_spec("ergmx") else (),
        fits.coverage(),
        fits.coverage(lost=0.2),
        false_alarms.rates(),
        spins.exact_values(),
        spins.critical_points(),
        spins.coverage(),
    )

    lines, passed = ["| check | exact | result | |", "|---|---|---|---|"], True
    print(*lines, sep="\n")
    for row in itertools.chain(*groups):
        lines.append(
            f"| {row.check} | {row.exact} | {row.result} | {'passed' if row.passed else 'FAILED'} |"
        )
        passed &= bool(row.passed)
        print(lines[-1], flush=True)
    if not arguments.finches:
        print("The finch checks were left out: give the data file as an argument.", file=sys.stderr)
    arguments.output.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
