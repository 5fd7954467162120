"""Whatever a constructor is given, there is a valid graph or a clear error, never a crash."""

import inspect
import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphens as ge
from graphens.cli.models import catalogue
from tests.test_manual import ROWS

ODD = [
    *(math.nan, math.inf, -math.inf, -1, 0, 1, 2, 0.5, 1e300, 10**13, True, None, "x", np.int32(3)),
    *([], [[]], [0], [-1, 1], [math.nan, 1], [1e300, 1e300], [7, 99], [[1, 2], [3]], ["a", "b"]),
    *(np.ones((2, 3)), np.ones((2, 2, 2)), np.zeros((2, 2)), np.array([1j, 2]), (2, 2), {}),
]
CONSTRUCTORS = [
    *catalogue().values(),
    ge.Graph,
    *(getattr(ge.construct, n) for n in ge.construct.__all__),
]
GOOD = {
    ge.Canonical: ((4, 3), {}),
    ge.GrandCanonical: ((4, 0.5), {}),
    ge.Spins: ((ge.Graph(3, [(0, 1)]),), {}),
    ge.Signs: ((ge.Graph(3, [(0, 1)]),), {}),
    ge.models.RandomBonds: ((ge.Graph(3, [(0, 1)]), "bimodal"), {}),
    ge.Trees: ((4,), {}),
    ge.Graph: ((3, [(0, 1)]), {}),
}


def good_arguments(constructor):
    """From its row in the manual, by standing in for it there."""
    if constructor in GOOD:
        return GOOD[constructor]
    name = constructor.__name__
    expression = next(e for _, e in ROWS if e.partition("(")[0].endswith(f".{name}"))
    call = "record(" + expression.partition("(")[2]
    return eval(call, {"ge": ge, "np": np, "record": lambda *given, **named: (given, named)})


@pytest.mark.slow
@pytest.mark.parametrize("constructor", CONSTRUCTORS, ids=lambda c: c.__name__)
@settings(max_examples=120)
@given(data=st.data())
def test_one_odd_argument(constructor, data):
    given_, named = good_arguments(constructor)
    signature = inspect.signature(constructor)
    bound = signature.bind(*given_, **named)
    names = [
        n for n, p in signature.parameters.items() if p.kind != p.VAR_POSITIONAL and n != "weight"
    ]
    bound.arguments[data.draw(st.sampled_from(names))] = data.draw(st.sampled_from(ODD))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            made = constructor(*bound.args, **bound.kwargs)
            graph = made if isinstance(made, ge.Graph) else made.sample(seed=1)
        except (ValueError, TypeError) as error:
            assert str(error)
        else:
            assert (
                ge.Graph(graph.n, graph.edges, directed=graph.directed, bipartite=graph.bipartite)
                == graph
            )


def test_a_cap_on_memory_is_heeded(python):
    pytest.importorskip("resource")
    script = """
        import resource, graphens as ge
        resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
        try:
            ge.Gnm(10**6, 10**9).sample()
        except ValueError as error:
            print(error)
    """
    assert "GB" in python(script)
