"""`graphens backbone`: the validated projection of a bipartite graph, or the heavy edges of any."""

import json
from typing import Any

import graphens
from graphens.analysis.corrections import METHODS, TAILS, correction_sentence
from graphens.arguments import real_number
from graphens.cli import common, models, null_command, reports
from graphens.cli.common import Arguments, Parser, whole
from graphens.graph.columns import to_records
from graphens.graph.graph import Graph
from graphens.results.provenance import Result
from graphens.samplers.model import provenance_of

_SIDES, _WEIGHTED = ("rows", "columns"), "maxent-weighted"


def add(parser: Parser) -> None:
    common.add_input(parser, "--input-format")
    add = parser.add_argument
    add("--side", choices=_SIDES, default="rows", help="whose pairs to test (default rows)")
    add(
        "--null",
        default="microcanonical",
        help="default: the degrees of both sides are kept. maxent, fixed-rows and fixed-columns "
        f"are exact, and need no draws. One of {', '.join(null_command.UNWEIGHTED)}. "
        f"With {_WEIGHTED}, it keeps the heavy edges of a weighted graph instead",
    )
    add("--blocks", metavar="FILE|KEY", help="a table of node and block, or a node attribute")
    add("--alpha", type=float, default=0.05, help="the largest corrected p-value (default 0.05)")
    add("--adjust", choices=(*METHODS, "none"), default="fdr", help="the correction (default fdr)")
    add("--tail", choices=TAILS, default="greater", help="less: pairs that share too few")
    add("--draws", type=whole, default=1000, help="in all, over four chains (default 1000)")
    reports.add_options(parser, "the backbone")
    common.add_seed(parser)
    common.add_output(parser)


def run(arguments: Arguments) -> None:
    alpha = real_number(arguments.alpha, "--alpha", minimum=0, maximum=1)
    reports.check_plot(arguments)
    adjust = None if arguments.adjust == "none" else arguments.adjust
    if arguments.null == _WEIGHTED:
        _keep_heavy_edges(arguments, alpha, adjust)
        return
    graph, is_upper = _two_sided(arguments), arguments.tail == "greater"
    blocks = models.blocks_from(arguments.blocks, graph)
    found = graphens.cooccurrence(
        graph,
        null_command.unweighted_null(graph, arguments.null, blocks),
        side=_SIDES.index(arguments.side),
        draws=arguments.draws,
        all_pairs=not is_upper,
        seed=common.chosen_seed(arguments),
        workers=arguments.workers,
    )
    if not found.run:
        arguments.is_seed_new = False
    backbone = found.backbone(alpha, adjust, arguments.tail)
    which = "pairs that share a neighbour" if is_upper else "pairs"
    common.notice(f"{backbone.m} of the {len(found.pairs)} {which} pass")
    _report(arguments, backbone, found)


def _keep_heavy_edges(arguments: Arguments, alpha: float, adjust: str | None) -> None:
    if arguments.tail != "greater" or arguments.blocks is not None:
        raise ValueError(f"{_WEIGHTED} takes neither --tail nor --blocks")
    graph = common.read_input(arguments)
    model = graphens.MaxEntWeighted.like(graph)
    backbone = model.backbone(alpha, adjust)
    common.notice(f"{backbone.m} of the {len(model.p_values)} edges pass")
    made = provenance_of(model, None, None)
    made = made.opening(f"We compared the weight of each edge with {made.law}.").saying(
        correction_sentence([adjust, "greater"], model.values.space.n_pairs, "pairs"),
        f"The backbone has the edges whose p-value is at most {alpha:g}.",
    )
    _report(arguments, backbone, Result(provenance=made))


def _report(arguments: Arguments, backbone: Graph, found: Result) -> None:
    if arguments.methods:  # standard output may hold the graph
        common.notice(found.methods())
    if arguments.json:
        asked = {name: getattr(arguments, name) for name in ("alpha", "adjust", "tail")}
        print(json.dumps(_record(found, backbone) | asked))
    if arguments.output is not None or not arguments.json:
        common.write_output([backbone], arguments.output, arguments.format)
    reports.save_plot(arguments, lambda axes: graphens.plot.graph(backbone, ax=axes[0]), (6, 6))


def _record(found: Result, backbone: Graph) -> dict[str, Any]:
    assert found.provenance
    names, data = backbone.names or range(backbone.n), to_records(backbone.edge_data, backbone.m)
    edges = [
        {"source": names[u], "target": names[v], **own}
        for (u, v), own in zip(backbone.edges.tolist(), data)
    ]
    about = found.provenance.to_json() | {"methods": found.methods()}
    return {"nodes": list(names), "edges": edges, **about}


def _two_sided(arguments: Arguments) -> Graph:
    graph = common.read_input(arguments)
    if graph.bipartite is None:
        raise ValueError(
            f"{arguments.file} was not read as bipartite; give --bipartite if the two columns of "
            "its edges are the sides, or --input-format biadjacency or hyperedges"
        )
    return graph
