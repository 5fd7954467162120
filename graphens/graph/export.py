"""From a Graph to the graphs of other libraries, which are imported only when asked for."""

import importlib
from collections.abc import Hashable
from typing import Any, Protocol

import numpy as np

from graphens.arguments import Array
from graphens.graph.columns import as_column, to_records


class Exportable(Protocol):
    """What an export needs of a `Graph`, whose methods call the functions here."""

    n: int
    edges: Array
    directed: bool
    bipartite: int | None
    names: tuple[Hashable, ...] | None
    node_data: dict[str, Array]
    edge_data: dict[str, Array]

    @property
    def has_multi_edges(self) -> bool: ...


def optional_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        raise ModuleNotFoundError(f"this needs {name}: pip install {name}", name=name) from None


def _second_side(graph: Exportable) -> Any:
    return np.arange(graph.n) >= (graph.bipartite or 0)


def to_networkx(graph: Exportable) -> Any:
    kind = ("Multi" if graph.has_multi_edges else "") + ("DiGraph" if graph.directed else "Graph")
    result = getattr(optional_module("networkx"), kind)()
    names = graph.names or range(graph.n)
    sides = {} if graph.bipartite is None else {"bipartite": _second_side(graph).astype(int)}
    result.add_nodes_from(zip(names, to_records(graph.node_data | sides, graph.n)))
    records = to_records(graph.edge_data, len(graph.edges))
    result.add_edges_from(
        (names[u], names[v], data) for (u, v), data in zip(graph.edges.tolist(), records)
    )
    return result


def to_igraph(graph: Exportable) -> Any:
    result = optional_module("igraph").Graph(graph.n, graph.edges.tolist(), directed=graph.directed)
    sides = {} if graph.bipartite is None else {"type": _second_side(graph)}
    for key, column in (graph.node_data | sides).items():
        result.vs[key] = column.tolist()
    if graph.names is not None:
        result.vs["name"] = list(graph.names)
    for key, column in graph.edge_data.items():
        result.es[key] = column.tolist()
    return result


class _Shared(dict[str, Any]):
    """pandas would copy all of `attrs` for each row and column that is taken from the table."""

    def __deepcopy__(self, memo: Any) -> "_Shared":
        return self


def to_pandas(graph: Exportable) -> Any:
    """The nodes are categories, which keeps isolated ones; `attrs` holds the rest."""
    pandas = optional_module("pandas")
    names = pandas.Index(as_column(graph.names or range(graph.n)), tupleize_cols=False)
    source, target = (pandas.Categorical.from_codes(ends, names) for ends in graph.edges.T)
    if clash := {"source", "target"} & set(graph.edge_data):
        raise ValueError(f"edge_data[{clash.pop()!r}] would hide the column of nodes; rename it")
    data = {key: list(c) if c.ndim > 1 else c.copy() for key, c in graph.edge_data.items()}
    table = pandas.DataFrame({"source": source, "target": target, **data})
    table.attrs.update(
        directed=graph.directed,
        bipartite=graph.bipartite,
        nodes=_Shared(names=list(graph.names or range(graph.n))),
        node_data=_Shared({key: column.tolist() for key, column in graph.node_data.items()}),
    )
    return table
