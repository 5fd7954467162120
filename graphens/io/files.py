"""Reading and writing graphs."""

from __future__ import annotations

import itertools
import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from graphens.arguments import one_of
from graphens.errors import warn
from graphens.graph.choice import Choice, Key
from graphens.graph.convert import as_graph
from graphens.graph.entries import notice_absent_pairs, with_entries, with_gaps_marked
from graphens.graph.graph import Graph
from graphens.graph.node_table import Joining, with_nodes
from graphens.graph.sides import as_asked
from graphens.hints import GraphLike
from graphens.io.atomic import replacing
from graphens.io.binary.npz import write_npz
from graphens.io.formats import BINARY, FORMATS, NAMES, WRITTEN, format_of_name, text_of
from graphens.io.options import LAYOUTS, Options
from graphens.io.packing import compressing, ending_of, only_member, split_packing
from graphens.io.plain.matrix_market import is_matrix_market
from graphens.io.recognition import format_of_bytes, format_of_text
from graphens.io.source import BrokenFile, Path, decoded, naming, read_bytes, unpacked


def read(
    path: Path,
    *,
    format: str | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    entries: str | None = None,
    comments: bool | None = None,
    columns: Sequence[Key] | None = None,
    weight: Key | None = None,
    nodes: Path | Iterable[Hashable] | None = None,
    sheet: Key | None = None,
    node_key: Key | None = None,
    bipartite: bool | None = None,
    thousands: str | None = None,
    missing: bool = False,
) -> Graph:
    r"""Read the graph in a file.

    The content tells the format, and the file's ending breaks ties. Where something is ambiguous, a
    notice names the argument that settles it.

    It reads edge lists, CSV and TSV, adjacency and biadjacency matrices, .xlsx, .npy, .mat,
    Matrix Market, GML, GraphML, GEXF, node-link JSON, Pajek, UCINET DL, SIF, adjacency lists,
    METIS, graph6, sparse6, GraphGen's formats and our .npz, also compressed or in a zip. Loops,
    repeated edges, isolated nodes, names and attributes are kept.

    Parameters
    ----------
    {path, format, file.directed, header, delimiter, encoding, entries, comments, columns}
    {column.weight, nodes, sheet, node_key, sides.bipartite, thousands, missing}

    Returns
    -------
    Graph
        Of a file that holds several, the first, with a notice.

    See Also
    --------
    read_all, write, as_graph

    Examples
    --------
    >>> import graphens as ge
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "friends.csv")
    ...     _ = path.write_text("source,target\nAnn,Bob\nBob,Cy\n")
    ...     print(ge.read(path).names)
    ('Ann', 'Bob', 'Cy')
    """
    graphs = _read(**locals(), only_first=True)
    if not graphs:
        raise ValueError(f"{os.fspath(path)}: there is no graph in this file")
    if len(graphs) > 1:
        warn(f"{os.fspath(path)} holds {len(graphs)} graphs and this is the first; use read_all")
    return with_nodes(graphs[0], nodes, Joining(node_key, encoding, thousands))


def read_all(
    path: Path,
    *,
    format: str | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    entries: str | None = None,
    comments: bool | None = None,
    columns: Sequence[Key] | None = None,
    weight: Key | None = None,
    nodes: Path | Iterable[Hashable] | None = None,
    sheet: Key | None = None,
    node_key: Key | None = None,
    bipartite: bool | None = None,
    thousands: str | None = None,
    missing: bool = False,
) -> list[Graph]:
    """Read every graph in a file.

    Parameters
    ----------
    {path, format, file.directed, header, delimiter, encoding, entries, comments, columns}
    {column.weight, nodes, sheet, node_key, sides.bipartite, thousands, missing}

    Returns
    -------
    list of Graph
        In the order of the file.

    See Also
    --------
    read, write

    Examples
    --------
    >>> import graphens as ge
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ge.write(ge.Gnm(5, 4).samples(3, seed=1), f"{folder}/draws.npz")
    ...     print(len(ge.read_all(f"{folder}/draws.npz")))
    3
    """
    graphs = _read(**locals())
    return [with_nodes(graph, nodes, Joining(node_key, encoding, thousands)) for graph in graphs]


def _read(path: Path, format: str | None, encoding: str | None, **given: Any) -> list[Graph]:
    name = None if format is None else one_of(format, "format", NAMES)
    choice = Choice.of(given.pop("columns"), given.pop("weight"), given.pop("missing"))
    del given["node_key"]
    options = Options(choice=choice, has_nodes=given.pop("nodes") is not None, **given)
    with naming(path):
        data, ending = read_bytes(path), ending_of(path)
        found = format_of_bytes(data, ending)
        if found == "zip":
            member, data = only_member(data)
            data, ending = unpacked(data), ending_of(member)
            found = format_of_bytes(data, ending)
        if found == "zip":
            raise BrokenFile("this zip holds another zip; unpack it first")
        options = replace(options, layout=name if name in LAYOUTS else None, ending=ending)
        content: Any = data
        if name in BINARY or found:
            name = name if name in BINARY else found
        else:
            content = decoded(data, encoding)
            del data
            if name is None or (options.layout and is_matrix_market(content)):
                name = format_of_text(content, ending)
        form = FORMATS[str(name)]
        if options.sheet is not None and name != "xlsx":
            raise BrokenFile("this is no workbook, and has no sheets; leave out sheet=")
        graphs = list(form.read(content, options))
        if not graphs and name != "npz" and content.strip():
            raise BrokenFile(f"there is no graph in the {name} format in this file")
        graphs = graphs if form.has_tables else list(map(choice.applied, graphs))
        graphs = list(map(with_gaps_marked, graphs)) if choice.missing else graphs
        graphs = [as_asked(graph, options.bipartite) for graph in graphs]
        if options.entries:
            return [with_entries(graph, options.entries) for graph in graphs]
    if graphs and name != "npz":
        notice_absent_pairs(graphs[0])
    return graphs


def write(
    graph_or_graphs: GraphLike | Iterable[GraphLike], path: Path, *, format: str | None = None
) -> None:
    """Write a graph, or a stream of graphs, to a file.

    The file is replaced only once all is written. A notice says if the format leaves out some of a
    graph's data.

    Parameters
    ----------
    graph_or_graphs : GraphLike, or an iterable of them
        The formats "npz", "edgelist", "graph6", "sparse6" and those of GraphGen hold many.
    path : str or path
        The file. A last ending of .gz, .bz2, .xz or .zip compresses it.
    format : str, optional
        By default the ending chooses: .csv, .tsv, .mtx, .gml, .graphml, .gexf, .json, .net, .g6,
        .s6, .npz, and an edge list for any other.

    See Also
    --------
    read, read_all

    Examples
    --------
    >>> import graphens as ge
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ge.write([(0, 1), (1, 2)], f"{folder}/path.gml")
    ...     print(ge.read(f"{folder}/path.gml"))
    Graph(n=3, m=2)
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {path!r:.60}; the graph comes first")
    name = format_of_name(path) if format is None else one_of(format, "format", WRITTEN)
    packing = split_packing(path)[1]
    if name == "npz" and packing == ".gz":
        raise ValueError("a .npz file is an archive already; leave out the .gz")
    with replacing(path) as file, compressing(file, "" if name == "npz" else path) as stream:
        write_to(stream, _graphs_in(graph_or_graphs), name)


def write_to(stream: Any, graphs: Iterable[Graph], name: str) -> None:
    if name == "npz":
        write_npz(graphs, stream)
    else:
        stream.writelines(text.encode() for text in text_of(graphs, name))


def _graphs_in(given: Any) -> Iterator[Graph]:
    """A sequence whose first item is a pair of nodes is one graph."""
    is_plain = type(given).__module__.partition(".")[0] in ("builtins", "itertools", "graphens")
    if not (isinstance(given, Iterator) or (is_plain and isinstance(given, Iterable))):
        return iter([as_graph(given)])
    items = iter(given)
    first = list(itertools.islice(items, 1))
    everything = itertools.chain(first, items)
    if (
        first
        and isinstance(first[0], tuple | list | str)
        and not any(isinstance(part, tuple | list) for part in first[0])
    ):
        return iter([as_graph(given if isinstance(given, str) else list(everything))])
    return map(as_graph, everything)
