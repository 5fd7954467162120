"""The table of formats: who reads and writes each, and what it can hold."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from graphens.errors import warn
from graphens.graph.both_ways import ALWAYS, listed_both_ways
from graphens.graph.graph import Graph
from graphens.io.binary.arrays import read_numpy
from graphens.io.binary.matlab import read_matlab
from graphens.io.binary.npz import read_npz
from graphens.io.binary.workbook import read_workbook
from graphens.io.markup.gexf import read_gexf, write_gexf
from graphens.io.markup.gml import read_gml, write_gml
from graphens.io.markup.graphml import read_graphml, write_graphml
from graphens.io.markup.node_link import read_json, write_json
from graphens.io.options import LISTS, Options
from graphens.io.packing import ending_of
from graphens.io.plain import graphgen
from graphens.io.plain.graph6 import read_graph6, write_graph6
from graphens.io.plain.matrix_market import read_matrix_market, write_matrix_market
from graphens.io.plain.metis import read_metis
from graphens.io.plain.pajek import read_pajek, write_pajek
from graphens.io.plain.ucinet import read_dl
from graphens.io.recognition import ENDINGS
from graphens.io.source import Path
from graphens.io.tabular.matrix import write_matrix
from graphens.io.tabular.reading import read_tables
from graphens.io.tabular.writing import write_edge_list, write_spreadsheet


@dataclass(frozen=True)
class Format:
    read: Callable[[Any, Options], Iterable[Graph]]  # from text, or from bytes if it is BINARY
    write: Callable[[Graph], Iterable[str]] | None = None
    drops: tuple[str, ...] = ()
    many: bool = False
    has_tables: bool = False  # so that its reader heeds columns= and weight=


_ALL_BUT_EDGES = ("names", "sides", "node_data", "edge_data")


_tabular = partial(Format, has_tables=True)


def _graphgen(form: int | None) -> Format:
    read = partial(graphgen.read_graphgen, form=form)
    write = partial(graphgen.write_graphgen, form=form or graphgen.SHORT)
    return Format(read, write, _ALL_BUT_EDGES, many=True)


def _graph6(sparse: bool) -> Format:
    return Format(read_graph6, partial(write_graph6, sparse=sparse), _ALL_BUT_EDGES, many=True)


def _matrix(bipartite: bool) -> Format:
    write = partial(write_matrix, bipartite=bipartite, delimiter=" ")
    return _tabular(read_tables, write, ("named matrix", "edge_data"))


def _spreadsheet(delimiter: str) -> Format:
    write = partial(write_spreadsheet, delimiter=delimiter)
    return _tabular(read_tables, write, ("sides", "node_data"))


FORMATS = {
    "edgelist": _tabular(read_tables, write_edge_list, many=True),
    "csv": _spreadsheet(","),
    "tsv": _spreadsheet("\t"),
    "adjacency": _matrix(bipartite=False),
    "biadjacency": _matrix(bipartite=True),
    "mtx": Format(read_matrix_market, write_matrix_market, ("edge_data",)),
    "gml": Format(read_gml, write_gml),
    "graphml": Format(read_graphml, write_graphml),
    "gexf": Format(read_gexf, write_gexf),
    "json": _tabular(read_json, write_json),
    "pajek": Format(read_pajek, write_pajek, ("node_data", "edge_data but weight")),
    "graph6": _graph6(sparse=False),
    "sparse6": _graph6(sparse=True),
    "graphgen": _graphgen(None),
    **{f"graphgen{form}": _graphgen(form) for form in (1, 2, 3)},
    "npz": Format(read_npz),
    **{name: _tabular(partial(read_tables, layout=name)) for name in LISTS},
    "metis": Format(read_metis),
    "dl": Format(read_dl),
    "npy": _tabular(read_numpy),
    "mat": _tabular(read_matlab),
    "xlsx": _tabular(read_workbook),
}
NAMES = tuple(FORMATS)
BINARY = ("npz", "npy", "mat", "xlsx")
WRITTEN = tuple(name for name, form in FORMATS.items() if form.write or name == "npz")
_NOT_WRITTEN = {*NAMES, "xls", "dot", "gv", "gdf", "xgmml", "gt", "lgl"} - {*WRITTEN}


def format_of_name(path: Path) -> str:
    ending = ending_of(path)
    name = ENDINGS.get(ending, ending)
    if name in _NOT_WRITTEN or ending == "cyjs":
        warn(f"graphens does not write .{ending}, so this file is an edge list; give format=")
    return name if name in WRITTEN and ending != "cyjs" else "edgelist"


def text_of(graphs: Iterable[Graph], name: str) -> Iterator[str]:
    form = FORMATS[name]
    assert form.write
    for i, graph in enumerate(graphs):
        if i and not form.many:
            raise ValueError(
                f"a {name} file holds one graph; for many use npz, edgelist or graphgen"
            )
        if i == 0 and (lost := _lost(graph, name)):
            warn(f"the {name} format leaves out this graph's {' and '.join(lost)}; npz keeps all")
        yield from form.write(graph)


def _lost(graph: Graph, name: str) -> list[str]:
    drops = FORMATS[name].drops
    if "named matrix" in drops and graph.names:  # it has no comment to put these in
        drops += ("node_data", "direction", *(["sides"] if name == "adjacency" else []))
    symmetric = "direction" in drops and graph.directed and listed_both_ways(graph)
    has = {
        "names": graph.names,
        "sides": graph.bipartite is not None,
        "node_data": graph.node_data,
        "edge_data": graph.edge_data,
        "edge_data but weight": any(
            k != "weight" or c.dtype.kind not in "iuf" for k, c in graph.edge_data.items()
        ),
        "direction": symmetric == ALWAYS,
    }
    return [part for part in drops if has.get(part)]
