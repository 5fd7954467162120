"""`graphens fit`: the couplings of built-in terms."""

from functools import partial
from typing import Any

import graphens
from graphens.analysis.null_tests import NullTest
from graphens.cli import common, reports, terms
from graphens.cli.common import Arguments, Parser
from graphens.fitting.check import FitCheck
from graphens.fitting.result import Fit
from graphens.formatting import text_table
from graphens.graph.graph import Graph

_BASES = {"nothing": None, "edges": graphens.Canonical, "degrees": graphens.Microcanonical}


def add_fit(parser: Parser) -> None:
    common.add_input(parser)
    add = parser.add_argument
    add(
        "more_files", nargs="*", metavar="FILE", help="further graphs, which share the coefficients"
    )
    add(
        "--term",
        required=True,
        action="append",
        help=f"one for each term: the name of a statistic such as edges or triangles; {terms.HELP}",
    )
    add("--keep", choices=_BASES, default="nothing", help="what is held fixed (default nothing)")
    add("--method", choices=("mle", "pseudo"), default="mle")
    add("--likelihood", action="store_true", help="also work out ln L, AIC and BIC")
    add("--check", action="store_true", help="also print the goodness of fit")
    reports.add_options(parser, "the goodness of fit")
    common.add_seed(parser)


def run_fit(arguments: Arguments) -> None:
    options = {"seed": common.chosen_seed(arguments), "workers": arguments.workers}
    reports.check_plot(arguments)
    listed, graphs = terms.with_graphs(arguments.term, "term", partial(_read_graphs, arguments))
    result = graphens.fit(
        graphs, listed, _BASES[arguments.keep], method=arguments.method, **options
    )
    more: dict[str, Any] = {"seed": options["seed"]}
    scores = {}
    if arguments.likelihood:
        scores = {
            "log_likelihood": result.log_likelihood.mean,
            "aic": result.aic,
            "bic": result.bic,
        }
    more |= scores
    text = "\n".join([str(result), *(f"{name}: {value:.1f}" for name, value in scores.items())])
    if arguments.check or arguments.plot is not None:
        check = result.check(**options)
        more["check"] = {name: _numbers(test) for name, test in check.items()}
        if arguments.check:
            text += "\n".join(["\n", text_table(check.table_rows()), *check.table_notes()])
        draw = partial(_draw, check)
        reports.save_plot(arguments, draw, (3.4, 3.4), len(check))
    reports.report(arguments, result, text, lambda: _record(result) | more)


def _read_graphs(arguments: Arguments) -> list[Graph]:
    """All that each file holds."""
    options, graphs = common.reading_options(arguments), []
    for path in [arguments.file, *arguments.more_files]:
        graphs += graphens.read_all(path, **options) or [graphens.read(path, **options)]
    return [graph.simplified() for graph in graphs] if arguments.simplify else graphs


def _draw(check: FitCheck, axes: list[Any]) -> None:
    graphens.plot.fit(check, ax=axes)


def _numbers(test: NullTest) -> dict[str, Any]:
    names = ("observed", "mean", "std", "z", "p_greater", "p_less")
    return {name: reports.for_json(getattr(test, name)) for name in names}


def _record(result: Fit) -> dict[str, Any]:
    assert result.provenance
    arrays = ("observed", "theta", "errors", "monte_carlo_errors", "covariance")
    record = {name: getattr(result, name) for name in ("names", "method", "converged", "base")}
    record |= result.provenance.to_json() | {"methods": result.methods()}
    return record | {name: getattr(result, name).tolist() for name in arrays}
