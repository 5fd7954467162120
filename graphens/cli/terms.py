"""Statistics as `graphens test` and `graphens fit` take them: NAME:ARGUMENT:OPTION."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from graphens import observables
from graphens.arguments import one_of, real_number, require_memory
from graphens.cli.common import Arguments, read_input
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.graph import Graph
from graphens.graph.per_node import matches, some
from graphens.io.files import read
from graphens.observables.lookup import NAMES, AnyObservable, look_up

HELP = (
    "gwesp:DECAY and gwdsp:DECAY, perhaps with :otp, :itp, :osp or :isp; gwdegree:DECAY and "
    "degree_count:K, perhaps with :in or :out; the last three also with :rows or :columns; "
    "for a node attribute, match:KEY[:each], factor:KEY[:source|:target], mixing:KEY, "
    "node_sum:KEY[:source|:target], difference:KEY, modularity:KEY[:weighted][:bipartite], "
    "assortativity:KEY and correlation:KEY; triad:CLASS; for a covariate of pairs in a matrix or a "
    "weighted list of pairs, pair_sum:FILE"
)
_PATHS = {word: (word,) for word in ("otp", "itp", "osp", "isp")}
_ENDS = {word: (word,) for word in ("source", "target")}
_SIDES = {"rows": (None, 0), "columns": (None, 1)}
_DEGREES = {"in": ("in",), "out": ("out",), **_SIDES}
# Each with the words that may follow its argument, and the further arguments that they stand for.
_TERMS: dict[str, tuple[Callable[..., AnyObservable], Mapping[str, tuple[Any, ...]]]] = {
    "gwesp": (observables.Gwesp, _PATHS),
    "gwdsp": (observables.Gwdsp, {**_PATHS, **_SIDES}),
    "gwdegree": (observables.Gwdegree, _DEGREES),
    "degree_count": (observables.DegreeCount, _DEGREES),
    "match": (observables.Match, {"each": (True,)}),
    "factor": (observables.Factor, _ENDS),
    "mixing": (observables.Mixing, {}),
    "node_sum": (observables.NodeSum, _ENDS),
    "difference": (observables.Difference, {}),
    "correlation": (observables.Correlation, {}),
    "modularity": (
        observables.Modularity,
        {
            "weighted:bipartite": (True, True),
            "weighted:unipartite": (True, False),
            "weighted": (True,),
            "bipartite": (False, True),
            "unipartite": (False, False),
        },
    ),
    "assortativity": (observables.Assortativity, {}),
    "triad": (observables.Triad, {}),
}


def with_graphs(
    texts: list[str], what: str, read_graphs: Callable[[], list[Graph]]
) -> tuple[list[AnyObservable], list[Graph]]:
    """The statistics and the input. Only a covariate of pairs has to wait for the graphs."""
    files = [re.fullmatch(r"(?:pair[_-]?sum|edgecov):(.+)", text, re.I) for text in texts]
    known = [None if file else term(text, what) for text, file in zip(texts, files)]
    graphs = read_graphs()
    if any(files) and len({(graph.n, graph.names) for graph in graphs}) > 1:
        raise ValueError("pair_sum needs graphs that all have the same nodes, in the same order")
    covariates = (_covariate(file[1], graphs[0]) for file in files if file)
    return [next(covariates) if x is None else x for x in known], graphs


def with_graph(
    texts: list[str], what: str, arguments: Arguments
) -> tuple[list[AnyObservable], Graph]:
    statistics, (graph,) = with_graphs(texts, what, lambda: [read_input(arguments)])
    return statistics, graph


def _covariate(path: str, graph: Graph) -> AnyObservable:
    """Its nodes are joined to the graph's by name. A pair that it does not list has 0."""
    given = read(path, entries="weights", directed=graph.directed or None)
    matrix = given.to_scipy(WEIGHT if WEIGHT in given.edge_data else None).tocoo()
    names = graph.names or range(graph.n)
    is_by_position = given.names is None and given.n == graph.n
    places = np.arange(graph.n) if is_by_position else matches(names, given.names or range(given.n))
    if unknown := [(given.names or range(given.n))[u] for u in np.flatnonzero(places < 0)]:
        raise ValueError(f"{path} names {some(unknown)}, which the graph lacks; correct the names")
    require_memory(24.0 * graph.n**2, "a covariate of all pairs")
    values = np.zeros((graph.n, graph.n))
    values[places[matrix.row], places[matrix.col]] = matrix.data
    return observables.PairSum(values).titled(Path(path).stem)


def term(text: str, what: str) -> AnyObservable:
    name, colon, argument = text.partition(":")
    name = name.lower().replace("-", "_")
    name = {"nodesum": "node_sum", "degreecount": "degree_count"}.get(name, name)
    if name in ("pair_sum", "pairsum", "edgecov"):
        raise ValueError(f"the {what} {name} needs a file, as in pair_sum:distances.csv")
    if text in NAMES or name not in _TERMS:
        return look_up(
            one_of(name if colon else text, what, [*_TERMS] if colon else [*NAMES, *_TERMS])
        )
    if not colon:
        raise ValueError(f"the {what} {name} needs an argument, as in gwesp:0.5 or match:club")
    (kind, options), (before, colon, last) = _TERMS[name], argument.rpartition(":")
    if (both := ":".join(argument.split(":")[-2:])) in options and both != argument:
        before, last = argument.removesuffix(f":{both}"), both
    number = _decay if name.startswith("gw") else _degree if name == "degree_count" else None
    more: tuple[Any, ...] = ()
    if colon and (number or last in options):  # a key may have colons of its own
        argument, more = before, options[one_of(last.lower(), f"option of {name}", options)]
    return kind(number(name, argument) if number else argument, *more)


def _degree(name: str, text: str) -> int:
    if not text.isdecimal():
        raise ValueError(f"{name} needs a degree, such as 0 or 2, not {text!r}")
    return int(text)


def _decay(name: str, text: str) -> float:
    try:
        return real_number(float(text), "decay", minimum=0)
    except ValueError:
        raise ValueError(f"{name} needs a decay of at least 0, not {text!r}") from None
