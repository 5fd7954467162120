import itertools
import math

import numpy as np
import pytest
from scipy import stats

from graphens.models.forest_fire import ForestFire
from tests.laws import LEVEL, assert_law
from tests.models.histories import DRAWS, assert_igraph_follows, grown, igraph_outcomes


def law_of(n, forward, backward, ambassadors):
    def catch(neighbors, burnt, p):
        unburnt = [v for v in neighbors if v not in burnt]
        for k in range(len(unburnt) + 1):
            chance = p**k * (1 - p if k < len(unburnt) else 1) / math.perm(len(unburnt), k)
            for caught in itertools.permutations(unburnt, k):
                yield burnt + caught, chance

    def spread(edges, burnt, turn):
        if turn == len(burnt):
            yield burnt, 1
            return
        for ahead, p in catch([b for a, b in edges if a == burnt[turn]], burnt, forward):
            for both, q in catch([a for a, b in edges if b == burnt[turn]], ahead, backward):
                for result, r in spread(edges, both, turn + 1):
                    yield result, p * q * r

    def step(edges, t):
        for lit in itertools.product(range(t), repeat=ambassadors):
            for burnt, p in spread(edges, tuple(dict.fromkeys(lit)), 0):
                yield tuple((t, v) for v in burnt), p / t**ambassadors

    return grown(n, step)


@pytest.mark.parametrize(
    "fire", [(0.4, 0.3, 1), (0.6, 0, 1), (0, 0.7, 1), (0.3, 0.2, 2), (1, 0.5, 1), (0.5, 0.5, 0)]
)
def test_follows_the_enumerated_fires(fire):
    model = ForestFire(5, *fire[:2], ambassadors=fire[2], directed=True)
    assert_law(model.samples(DRAWS, seed=1), law_of(5, *fire))


@pytest.mark.parametrize("ambassadors", [1, 2])
def test_igraph_follows_the_same_law(ambassadors):
    law = law_of(5, 0.4, 0.3, ambassadors)
    assert_igraph_follows(law, "Forest_Fire", 5, 0.4, 0.75, ambassadors, directed=True)


def test_larger_graphs_have_as_many_edges_as_those_of_igraph():
    theirs = igraph_outcomes("Forest_Fire", 200, 0.36, 0.9, draws=1000)
    ours = ForestFire(200, 0.36, 0.36 * 0.9).samples(1000, seed=2)
    assert stats.ttest_ind([g.m for g in ours], list(map(len, theirs))).pvalue > LEVEL


def test_a_fire_that_always_spreads_gives_the_complete_graph():
    for graph in ForestFire(300, 1, 1).samples(3, seed=3):
        assert graph.m == graph.simplified().m == math.comb(300, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p_forward": 1.1}, "p_forward must lie between 0 and 1"),
        ({"p_forward": 0.1, "p_backward": np.nan}, "p_backward must be a finite"),
        ({"p_forward": 0.1, "ambassadors": -1}, "ambassadors must be at least 0"),
    ],
)
def test_bad_arguments_name_their_cause(options, message):
    with pytest.raises(ValueError, match=message):
        ForestFire(5, **options)
