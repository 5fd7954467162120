import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from graphens.graph.configuration import Microstate
from graphens.graph.stored_configuration import to_rows, with_microstates

EDGES = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=5)


@given(EDGES, st.lists(st.integers(-128, 127), max_size=5), st.booleans())
def test_a_microstate_comes_back_whole_from_its_stored_rows(edges, spins, has_signs):
    signs = [(-1) ** (u + v) for u, v in edges] if has_signs else []
    state = Microstate(np.array(edges, np.int32).reshape(-1, 2), spins, signs)
    saved = with_microstates({"jobs": [(to_rows(state), np.zeros((3, 2)))]})
    ((loaded, table),) = saved["jobs"]
    assert loaded.edges.tolist() == list(map(list, edges))
    assert (loaded.spins.tolist(), loaded.signs.tolist()) == (spins, signs)
    assert table.shape == (3, 2)
