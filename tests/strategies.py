"""Hypothesis strategies for graphs."""

from hypothesis import strategies as st

import graphens as ge


@st.composite
def graphs(draw, directed=None, max_nodes=9, min_edges=0):
    n = draw(st.integers(1, max_nodes))
    node = st.integers(0, n - 1)
    edges = draw(st.lists(st.tuples(node, node), min_size=min_edges, max_size=3 * max_nodes))
    return ge.Graph(n, edges, directed=draw(st.booleans()) if directed is None else directed)
