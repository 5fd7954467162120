"""`graphens test`: a graph against a null model."""

from functools import partial
from typing import Any

import numpy as np

import graphens
from graphens.analysis.corrections import METHODS
from graphens.analysis.estimate import shown_indices
from graphens.analysis.null_tests import NullTest, NullTests
from graphens.analysis.rewire import rewiring_ensemble
from graphens.arguments import one_of, whole_number
from graphens.cli import common, models, reports, terms, weighted
from graphens.cli.common import Arguments, Parser, whole
from graphens.formatting import like_error, p_value, rounded, text_table, with_error, z_score
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.graph import Graph
from graphens.observables.edge_columns import columns_used
from graphens.observables.lookup import NAMES, AnyObservable, description_of
from graphens.samplers.kinds.margins import MARGINS
from graphens.space import Space

_CHAINS = 4
UNWEIGHTED = {
    "microcanonical": "the degrees; with --blocks, also the edges between blocks",
    "canonical": "the number of edges; with --blocks, those between blocks",
    "joint-degree": "the degrees and the joint degree matrix",
    **{f"fixed-{keep}": f"only {words}" for keep, (_, words) in MARGINS.items()},
    "grand-canonical": "the number of edges, on average",
    "chung-lu": "the degrees, roughly and on average",
    "maxent": "the degrees on average; with --blocks, also the edges between blocks",
}
SIGNS = {"signs": "the edges and the number of negative ones"}
NULLS = UNWEIGHTED | SIGNS | {name: kept for name, (_, kept) in weighted.MODELS.items()}
_OTHER_NAMES = {
    **dict.fromkeys(("configuration", "degrees", "micro"), "microcanonical"),
    **dict.fromkeys(("erdos", "gnm"), "canonical"),
    **dict.fromkeys(("gnp", "grand", "grandcanonical"), "grand-canonical"),
    **dict.fromkeys(("sbm", "maxent-sbm", "max-ent-sbm", "maxentsbm"), "maxent"),
    "chunglu": "chung-lu",
}


def add_test(parser: Parser) -> None:
    common.add_input(parser)
    add = parser.add_argument
    add(
        "--statistic",
        required=True,
        action="append",
        metavar="NAME[,NAME...]",
        help=f"one or several, tested on the same draws: {', '.join(NAMES)}; {terms.HELP}",
    )
    kept = "; ".join(f"{name}: {what}" for name, what in NULLS.items())
    add("--null", default="microcanonical", help=f"what is kept (default microcanonical). {kept}")
    add("--blocks", metavar="FILE|KEY", help="a table of node and block, or a node attribute")
    add(
        "--mutual",
        action="store_true",
        help="microcanonical: keep each node's two-way partners; signs: a pair's two signs",
    )
    add("--adjust", choices=METHODS, help="also give p(>=) corrected for the number of tests")
    add_sampling(parser)
    reports.add_options(parser, "the data beside the null")
    weighted.add_options(parser)


def add_sampling(parser: Parser) -> None:
    add = parser.add_argument
    add("--draws", type=whole, default=1000, help="in all, over four chains (default 1000)")
    common.add_seed(parser)
    common.add_spacing(parser)


def _full_name(name: str, nulls: Any) -> str:
    return one_of(_OTHER_NAMES.get(name.lower(), name.lower()), "null model", nulls)


def _null(graph: Graph, statistics: dict[str, AnyObservable], arguments: Arguments) -> Any:
    name = _full_name(arguments.null, NULLS)
    if arguments.mutual and (name not in ("microcanonical", "signs") or arguments.blocks):
        raise ValueError("--mutual is for --null microcanonical or signs, without --blocks")
    if name == "signs":
        key, arguments.key = arguments.key, None
        weighted.ensemble(name, graph, arguments)  # which refuses the options of other nulls
        if arguments.blocks is not None:
            raise ValueError("--null signs takes no blocks")
        return graphens.Signs.like(graph, key=key, mutual=arguments.mutual)
    for title, statistic in statistics.items():
        description = description_of(statistic)
        if description and description.view.signs and name in UNWEIGHTED:
            raise ValueError(f"{title} reads signs, which this null lacks; give --null signs")
    if ensemble := weighted.ensemble(name, graph, arguments):
        return ensemble
    for title, statistic in statistics.items():
        if WEIGHT in columns_used(statistic, graph):
            raise ValueError(
                f"{title} reads the weights, but the null {name} has none; "
                f"choose --null from: {', '.join(weighted.MODELS)}"
            )
    if arguments.mutual:
        return graphens.Microcanonical.like(graph, mutual=True)
    return unweighted_null(graph, name, models.blocks_from(arguments.blocks, graph))


def unweighted_null(graph: Graph, name: str, blocks: Any) -> Any:
    name = _full_name(name, UNWEIGHTED)
    if name == "maxent":
        return graphens.MaxEntSBM.like(graph, blocks)
    if blocks is not None and name not in ("microcanonical", "canonical"):
        raise ValueError(f"--null {name} takes no blocks; use microcanonical, canonical or maxent")
    if name.startswith("fixed-"):
        return graphens.Microcanonical.like(graph, name.removeprefix("fixed-"))
    if name in ("grand-canonical", "chung-lu"):
        return (graphens.ChungLu if name == "chung-lu" else graphens.GrandCanonical).like(graph)
    if name == "canonical":
        model = "erdos" if blocks is None else "blockmodel-micro"
    else:
        constrained = blocks is not None or name == "joint-degree"
        model = "constrained-configuration" if constrained else "configuration"
    return rewiring_ensemble(graph, model, blocks, None)


def sampling_options(arguments: Arguments) -> dict[str, Any]:
    draws = whole_number(arguments.draws, "--draws", minimum=1)
    spacing = {"burn_in": arguments.burn_in, "thin": arguments.thin}
    seed = common.chosen_seed(arguments)
    reports.check_plot(arguments)
    sizes = {"draws": -(-draws // _CHAINS), "chains": _CHAINS, "workers": arguments.workers}
    return {"seed": seed, **sizes, **spacing}


def run_test(arguments: Arguments) -> None:
    words = ",".join(arguments.statistic).split(",")
    options = sampling_options(arguments)
    statistics, graph = terms.with_graph([x.strip() for x in words], "statistic", arguments)
    names = {statistic.__name__: statistic for statistic in statistics}
    ensemble = _null(graph, names, arguments)
    tests = graphens.null_test(graph, names, ensemble, **options)
    adjusted = tests.adjusted(arguments.adjust) if arguments.adjust else {}

    def records() -> Any:
        law = getattr(ensemble, "values", ensemble.law)
        space = getattr(law, "space", None) or Space(graph.n, graph.directed, loops=graph.has_loops)
        about = {"n": graph.n, "m": graph.m, "space": str(space), "seed": options["seed"]}
        found = [record(test) | about | {"methods": tests.methods()} for test in tests.values()]
        for own, p in zip(found, adjusted.values()):
            own |= {"adjust": arguments.adjust, "p_adjusted": reports.for_json(p)}
        return found if len(names) > 1 else found[0]

    if adjusted:
        text = _with_column(tests, f"p(>=), {arguments.adjust}", adjusted)
    else:
        text = str(tests) if len(names) > 1 else _report(*tests.values())
    reports.report(arguments, tests, text, records)
    reports.save_plot(arguments, partial(_draw, tests, arguments.adjust), (5.5, 3.6), len(tests))


def _draw(tests: NullTests, method: str | None, every: list[Any]) -> None:
    for test, ax in zip(tests.values(), every):
        if np.ndim(test.observed):
            graphens.plot.null_curve(test, method=method or "max", ax=ax)
        else:
            graphens.plot.null_distribution(test, ax=ax)


def _with_column(tests: NullTests, title: str, values: dict[str, Any]) -> str:
    cells = [title]
    for p in map(np.asarray, values.values()):
        cells += ["" if index is None else p_value(p[index]) for index in shown_indices(p.shape)]
    rows = [(*row, cell) for row, cell in zip(tests.table_rows(), cells)]
    return f"{text_table(rows)}\n{tests.table_caption()}"


def record(result: NullTest, *more: str) -> dict[str, Any]:
    names = ("observed", "mean", "error", "std", "z", "p_greater", "p_less", *more)
    numbers = {name: getattr(result, name) for name in names}
    numbers |= {"ess": result.null.ess, "rhat": result.null.rhat}
    run = result.run
    assert result.provenance
    return {
        "statistic": result.statistic,
        **{name: reports.for_json(value) for name, value in numbers.items()},
        "null": run.model,
        **result.provenance.to_json(),
        "methods": result.methods(),
        "draws": run.chains * run.draws,
        **{
            name: getattr(run, name)
            for name in ("route", "chains", "burn_in", "thin", "acceptance")
        },
    }


def _report(result: NullTest) -> str:
    if np.ndim(result.observed):
        return str(result)
    null, sampling = result.run.table_caption().splitlines()[-2:]
    notes = [x for x in result.table_caption().splitlines() if x.startswith("note: ")]
    rows = [
        ("graph", result.graph),
        *(("note", line.removeprefix("note: ")) for line in notes),
        ("null", null),
        ("model", result.provenance.law if result.provenance else ""),
        ("sampling", sampling),
        ("statistic", result.statistic),
        ("observed", like_error(result.observed, result.error)),
        ("null mean", with_error(result.mean, result.error)),
        ("null std", rounded(result.std, 3)),
        ("z", z_score(result.z)),
        ("p (>=)", p_value(result.p_greater)),
        ("p (<=)", p_value(result.p_less)),
    ]
    return text_table(rows)
