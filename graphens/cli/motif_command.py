"""`graphens motifs`: the motif profile of a graph."""

import graphens
from graphens.cli import common, models, null_command, reports
from graphens.cli.common import Arguments, Parser
from graphens.plot.shapes import figure_size


def add(parser: Parser) -> None:
    common.add_input(parser)
    add = parser.add_argument
    add("--size", type=int, choices=(3, 4), default=3, help="nodes in a motif (default 3)")
    add(
        "--null",
        help="default: the degrees are kept, and in a directed graph the two-way partners. "
        f"Or one of {', '.join(null_command.UNWEIGHTED)}",
    )
    add("--blocks", metavar="FILE|KEY", help="a table of node and block, or a node attribute")
    reports.add_options(parser, "the profile")
    null_command.add_sampling(parser)


def run(arguments: Arguments) -> None:
    options = null_command.sampling_options(arguments)
    graph, ensemble = common.read_input(arguments), None
    if arguments.size == 4 and graph.directed:
        raise ValueError("motifs of size 4 have no direction; give --undirected, or --size 3")
    if arguments.null or arguments.blocks:
        blocks = models.blocks_from(arguments.blocks, graph)
        name = arguments.null or "microcanonical"
        ensemble = null_command.unweighted_null(graph.simplified(), name, blocks)
    result = graphens.motifs(graph, arguments.size, ensemble, **options)
    about = {"n": graph.n, "m": graph.m, "size": arguments.size, "seed": options["seed"]}
    record = {"names": result.names} | null_command.record(result, "p", "profile") | about
    reports.report(arguments, result, str(result), lambda: record)
    reports.save_plot(
        arguments, lambda axes: graphens.plot.motifs(result, ax=axes[0]), figure_size(result)
    )
