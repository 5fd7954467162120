"""What other libraries write is read as that graph, or there is a notice or a refusal.

A writer may itself lose something: a list of edges has no isolated nodes, a matrix no names.
`keeps` says what is in the file, and so must come back.
"""

import json
import warnings
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import graphens as ge
from tests.io.conftest import with_notices

PLAIN = ["ann", "bob", "cy", "di", "ed", "flo", "gus"]
AWKWARD = ["#x", "%y", "a b", "c,d", "e;f", "Zoë", 'q"r', "it's", "<b>", "007", "NA", "1.5", "s|t"]


@st.composite
def peers(draw):
    n = draw(st.integers(2, 7))
    pool = draw(st.sampled_from([range(n), PLAIN, PLAIN[:2] + AWKWARD]))
    names = list(pool) if isinstance(pool, range) else draw(st.permutations(pool))[:n]
    kind = draw(st.sampled_from(["undirected", "directed", "bipartite"]))
    graph = nx.DiGraph() if kind == "directed" else nx.Graph()
    graph.add_nodes_from(names)
    pairs = [(u, v) for u in names for v in names if u != v]
    if kind == "bipartite":
        nx.set_node_attributes(
            graph, {x: int(i >= n // 2) for i, x in enumerate(names)}, "bipartite"
        )
        pairs = [(u, v) for u in names[: n // 2] for v in names[n // 2 :]]
    weights = draw(st.sampled_from([None, [0.5, 1.25, 3.5], [1, 2, 7]]))
    for u, v in draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=12)):
        graph.add_edge(u, v, **({"weight": draw(st.sampled_from(weights))} if weights else {}))
    return graph


def by_igraph(form):
    def write(graph, path):
        peer = igraph.Graph.from_networkx(graph)
        peer.vs["name"] = peer.vs["id"] = [str(name) for name in graph]
        del peer.vs["_nx_name"]
        if form != "pajek":
            del peer.vs["id"]
        if "bipartite" in peer.vs.attributes():
            peer.vs["type"] = list(map(bool, peer.vs["bipartite"]))
            del peer.vs["bipartite"]
        peer.write(str(path), form)

    return write


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def by_pandas(table, method, **options):
    return lambda graph, path: getattr(table(graph), method)(path, **options)


def by_array(save, convert=nx.to_numpy_array):
    return lambda graph, path: save(path, convert(graph))


ALL = "names loners direction weights sides"
EDGES, MATRIX, SPARSE = nx.to_pandas_edgelist, nx.to_pandas_adjacency, nx.to_scipy_sparse_array
WRITERS = {
    "nx.gml": (nx.write_gml, ALL),
    "nx.graphml": (nx.write_graphml, ALL),
    "nx.gexf": (nx.write_gexf, ALL),
    "nx.json": (as_json(nx.node_link_data), ALL),
    "nx.cyjs": (as_json(nx.cytoscape_data), ALL),
    "nx-adjacency.json": (as_json(nx.adjacency_data), ALL),
    "nx.net": (nx.write_pajek, "loners direction weights"),
    "nx.edgelist": (nx.write_edgelist, "names weights"),
    "nx-weighted.txt": (nx.write_weighted_edgelist, "names weights"),
    "nx.adjlist": (nx.write_adjlist, "names loners"),
    "nx-adjlist.txt": (nx.write_adjlist, "names loners"),
    "nx-multiline.adjlist": (nx.write_multiline_adjlist, "names loners weights"),
    "nx.g6": (nx.write_graph6, "loners"),
    "nx.s6": (nx.write_sparse6, "loners ordered"),
    "igraph.gml": (by_igraph("gml"), ALL),
    "igraph.graphml": (by_igraph("graphml"), ALL),
    "igraph.graphmlz": (by_igraph("graphmlz"), ALL),
    "igraph.net": (by_igraph("pajek"), ALL),
    "igraph.ncol": (by_igraph("ncol"), "names weights"),
    "igraph.edges": (by_igraph("edgelist"), ""),
    "igraph.adj": (by_igraph("adjacency"), "loners"),
    **{f"igraph.{form}": (by_igraph(form), ALL) for form in ("lgl", "dot", "leda", "pickle")},
    "edges.csv": (by_pandas(EDGES, "to_csv"), "names weights"),
    "edges-bare.csv": (by_pandas(EDGES, "to_csv", index=False), "names weights"),
    "edges.json": (by_pandas(EDGES, "to_json"), "names weights"),
    "edges.xlsx": (by_pandas(EDGES, "to_excel"), "names weights"),
    "edges.html": (by_pandas(EDGES, "to_html"), "names weights"),
    "matrix.csv": (by_pandas(MATRIX, "to_csv"), "names loners weights"),
    "matrix-bare.csv": (by_pandas(MATRIX, "to_csv", index=False), "loners weights"),
    "matrix.json": (by_pandas(MATRIX, "to_json"), "names loners weights"),
    "matrix.xlsx": (by_pandas(MATRIX, "to_excel"), "names loners weights"),
    "dense.txt": (by_array(np.savetxt), "loners weights"),
    "dense.npy": (by_array(np.save), "loners weights"),
    "dense.mtx": (by_array(scipy.io.mmwrite), "loners weights"),
    "sparse.mtx": (by_array(scipy.io.mmwrite, SPARSE), "loners weights"),
    "sparse.npz": (by_array(scipy.sparse.save_npz, SPARSE), "loners weights"),
    "sparse.mat": (
        by_array(lambda path, x: scipy.io.savemat(path, {"A": x}), SPARSE),
        "loners weights",
    ),
}


def content(graph, keeps, labels):
    """Without a stated direction, an edge stands for its two arcs, or for the one listed."""
    weights = graph.edge_data.get("weight") if "weights" in keeps else None
    weights = np.ones(graph.m) if weights is None else weights
    ends = [(labels[u], labels[v]) for u, v in graph.edges.tolist()]
    if not (graph.directed and "direction" in keeps):
        ends = [tuple(sorted(pair)) for pair in ends]
    edges = zip(ends, weights.tolist())
    return (
        Counter(edges) if "direction" in keeps else set(edges),
        sorted(labels) if "loners" in keeps else None,
        graph.directed if "direction" in keeps else None,
        graph.bipartite if "sides" in keeps else None,
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=20)
@given(peer=peers())
def test_never_another_graph_in_silence(name, peer, tmp_path_factory):
    (write, keeps), path = WRITERS[name], tmp_path_factory.getbasetemp() / name
    try:
        with warnings.catch_warnings(action="ignore"):
            write(peer, path)
    except (nx.NetworkXNotImplemented, igraph.InternalError):  # the format cannot hold it
        return
    try:
        graph, notices = with_notices(ge.read, path)
    except ValueError as error:
        assert keeps != ALL or "does not read" in str(error)
        return
    original = ge.as_graph(peer)
    if "names" in keeps:
        before, after = (list(map(str, g.names or range(g.n))) for g in (original, graph))
    else:
        before = list(range(original.n))
        after = graph.names if name == "igraph.edges" and graph.names else list(range(graph.n))
        if "ordered" in keeps:
            before = [sorted(peer).index(node) for node in peer]
    assert not (notices and keeps == ALL)
    assert notices or content(graph, keeps, after) == content(original, keeps, before)
