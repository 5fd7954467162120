"""`graphens graphgen` and `graphens degdist`, which stand in for the GraphGen programs."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from graphens.analysis.measurement import measure
from graphens.arguments import whole_number
from graphens.cli import common
from graphens.cli.common import Arguments, Parser, whole
from graphens.cli.defines import read_defines
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.ensemble import Ensemble
from graphens.ensembles.grand_canonical import GrandCanonical
from graphens.ensembles.microcanonical import Microcanonical
from graphens.errors import warn
from graphens.graph.graph import Graph
from graphens.io.atomic import replacing
from graphens.io.files import read
from graphens.io.plain.graphgen import graphs_or_degrees
from graphens.io.recognition import is_graphgen
from graphens.io.source import decoded, naming, read_bytes
from graphens.samplers.stages import prepared

MICRO, CANONICAL, GRAND = SIMPLE, MULTI, PSEUDO = 1, 2, 3


def _numbered(what: str, *names: tuple[str, ...]) -> Callable[[str], int]:
    def choice(text: str) -> int:
        for number, spellings in enumerate(names, 1):
            if text.lower().replace("-", "").replace("_", "") in (str(number), *spellings):
                return number
        raise ValueError(text)

    choice.__name__ = f"{what} (1-3, or {', '.join(spellings[0] for spellings in names)})"
    return choice


_FORMAT = _numbered("format", ("full", "matrix"), ("short",), ("degrees",))
_TYPES: dict[str, Callable[[str], Any]] = {
    "ensemble": _numbered(
        "ensemble", ("microcanonical", "micro"), ("canonical",), ("grandcanonical", "grand")
    ),
    "graph_type": _numbered(
        "graph type", ("simple",), ("multigraph", "multi"), ("pseudograph", "pseudo")
    ),
    "save_format": _FORMAT,
    "mu": float,
    **dict.fromkeys(("sweep", "therm", "graphs", "nodes", "links"), whole),
}
_DEFAULTS = {"ensemble": CANONICAL, "graph_type": SIMPLE, "nodes": 100, "links": 100, "graphs": 100}


def _add_shared(parser: Parser) -> None:
    add = parser.add_argument
    add("--config", metavar="def.h", help="GraphGen's file of #define lines; flags override it")
    add(
        "--ensemble",
        type=_TYPES["ensemble"],
        help="1 microcanonical, 2 canonical (default), 3 grand-canonical",
    )
    add(
        "--graph-type",
        type=_TYPES["graph_type"],
        help="1 simple (default), 2 multigraph, 3 pseudograph",
    )
    add("--mu", type=float, help="chemical potential of the grand-canonical ensemble (default 0)")
    add("--max-edges", type=whole, help="truncates the grand-canonical ensemble")
    common.add_weight(parser)
    add("-n", "--nodes", type=whole, help="of the initial graph (default 100)")
    add("-l", "--links", type=whole, help="of the initial graph (default 100)")
    add("-i", "--input", metavar="FILE", help="the initial graph: the first in this file")
    add(
        "-if",
        "--input-format",
        type=_FORMAT,
        help="1 full matrix, 2 short, 3 degrees (default: detected)",
    )
    add("-o", "--output", metavar="FILE", help="default: standard output")
    common.add_seed(parser, "-r")
    add("-g", "--graphs", type=whole, help="how many (default 100)")
    add("-s", "--sweep", type=whole, help="attempted moves between graphs (default: measured)")
    add("-t", "--therm", type=whole, help="sweeps before the first graph (default: measured)")
    common.add_columns(parser, "reading -i, if it is a table", "--node-table")
    parser.set_defaults(save_format=None, histogram=None)


def add_graphgen(parser: Parser) -> None:
    _add_shared(parser)
    parser.add_argument("-of", "--output-format", type=_FORMAT, help="as for -if (default 2)")


def add_degdist(parser: Parser) -> None:
    _add_shared(parser)
    parser.add_argument("--plot", metavar="FILE", help="also draw it, as .png, .pdf or .svg")


def _complete(arguments: Arguments) -> None:
    """Fill in what the flags leave open, from the config file and then from the defaults."""
    defines = read_defines(arguments.config) if arguments.config else {}
    if any(x is not None for x in (arguments.weight, arguments.ratio, arguments.distribution)):
        defines = {key: text for key, text in defines.items() if key not in ("weight", "ratio")}
    values: dict[str, Any] = dict(_DEFAULTS)
    for key, text in defines.items():
        try:
            values[key] = _TYPES[key](text.strip("() ")) if key in _TYPES else text
        except ValueError:
            raise ValueError(f"{arguments.config}: {text!r:.40} is no value for {key}") from None
    for key, value in values.items():
        if getattr(arguments, key) is None:
            setattr(arguments, key, value)
    if arguments.ensemble != GRAND and (arguments.mu or arguments.max_edges is not None):
        raise ValueError("--mu and --max-edges need --ensemble grand-canonical")


def _initial_graph(arguments: Arguments, space: dict[str, Any], seed: int) -> Graph:
    choices = {key: x for key, x in common.column_options(arguments).items() if x is not None}
    if choices and (arguments.input_format or not arguments.input):
        raise ValueError(
            f"{next(iter(choices))}= says how to read a table; give one as -i, without -if"
        )
    if not arguments.input:
        start_seed = np.random.SeedSequence([seed, 1])
        return Canonical(arguments.nodes, arguments.links, **space).sample(seed=start_seed)
    with naming(arguments.input):
        data = read_bytes(arguments.input)
        ours = arguments.input_format or is_graphgen(
            data[:999].decode("latin-1").replace("\0", "").lstrip("ï»¿ÿþ")
        )
        ours = ours and not choices
        found = graphs_or_degrees(decoded(data, None), arguments.input_format) if ours else []
    graph = found[0] if found else read(arguments.input, **choices)
    if not isinstance(graph, Graph):
        return Microcanonical(graph, **space).chain(seed=0).graph
    if graph.directed:
        raise ValueError(f"{arguments.input} is directed; use graphens sample --like for it")
    if (graph.has_loops and not space["loops"]) or (graph.has_multi_edges and not space["multi"]):
        raise ValueError(
            f"{arguments.input} has loops or repeated links that this graph type forbids; "
            "give --graph-type pseudograph"
        )
    return Graph(graph.n, graph.edges)


def _prepare(arguments: Arguments) -> tuple[Ensemble, dict[str, Any]]:
    """The ensemble, and the seed and spacing for sampling it."""
    _complete(arguments)
    seed, weight = common.chosen_seed(arguments), common.weight_from(arguments)
    space = {"loops": arguments.graph_type == PSEUDO, "multi": arguments.graph_type != SIMPLE}
    ensemble: Ensemble
    if arguments.ensemble == GRAND and not arguments.input:  # the default links may not fit
        arguments.links = min(arguments.links, arguments.nodes * (arguments.nodes - 1) // 2)
    graph = _initial_graph(arguments, space, seed)
    if arguments.ensemble == MICRO:
        if weight:
            warn("the degrees are fixed, so the weight has no effect")
        ensemble = Microcanonical.like(graph, **space)
    elif arguments.ensemble == CANONICAL:
        ensemble = Canonical.like(graph, weight=weight, **space)
    else:
        mu, cap = arguments.mu or 0.0, arguments.max_edges
        ensemble = GrandCanonical.like(graph, mu, max_edges=cap, weight=weight, **space)
    # With a weight these commands are the paper's chain, with its -s and -t.
    start = None
    if weight and arguments.ensemble != MICRO and ensemble.planned_sampler.route == "direct":
        start = ensemble.chain(seed=0).graph
    thin = None if arguments.sweep is None else whole_number(arguments.sweep, "-s", minimum=1)
    burn_in = None if arguments.therm is None else whole_number(arguments.therm, "-t")
    if burn_in:
        sampler = ensemble.planned_sampler if start is None else ensemble.metropolis_sampler
        burn_in *= thin or prepared(sampler).thin
    return ensemble, {"seed": seed, "burn_in": burn_in, "thin": thin, "start": start}


def graphgen(arguments: Arguments) -> None:
    ensemble, how = _prepare(arguments)
    graphs = ensemble.samples(whole_number(arguments.graphs, "-g"), **how)
    form = f"graphgen{arguments.output_format or arguments.save_format or 2}"
    common.write_output(common.counted(graphs, arguments.graphs, arguments), arguments.output, form)


def degdist(arguments: Arguments) -> None:
    ensemble, how = _prepare(arguments)
    draws = whole_number(arguments.graphs, "-g", minimum=1)
    figure = _new_figure(arguments.plot) if arguments.plot else None
    result = measure(ensemble, "degree_distribution", draws=draws, chains=1, **how)[
        "degree_distribution"
    ]
    lines = (
        f"{q}\t{result.mean[q]:.9g}\t{result.error[q]:.3g}\n" for q in np.flatnonzero(result.mean)
    )
    path = arguments.output or arguments.histogram
    if path in (None, "-"):
        sys.stdout.writelines(lines)
    else:
        with replacing(path) as file:
            file.write("".join(lines).encode())
        common.notice(f"wrote {path}")
    if figure:
        from graphens import plot

        plot.degree_distribution(result, ax=figure.subplots())
        with replacing(arguments.plot) as file:
            figure.savefig(file, format=arguments.plot.rpartition(".")[2].lower(), dpi=150)


def _new_figure(path: str) -> Any:
    """Made before the run, so that a bad name costs no time. It needs no display."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.5, 4), layout="constrained")
    if path.rpartition(".")[2].lower() not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"--plot needs a name that ends in .png, .pdf or .svg, not {path!r}")
    return figure
