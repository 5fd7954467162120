"""Exact draws with given degrees by switchings, against counts of graphs made without them."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphens as ge
from graphens.direct.given_degrees.matching import stubs_of
from graphens.direct.given_degrees.switchings import Repair, Switchings
from graphens.samplers.planning import routes
from graphens.samplers.stages import prepared
from graphens.samplers.starts.first_graph import repaired_matching
from graphens.samplers.storage.records import rebuilt, record_of
from tests import laws

KINDS = "undirected", "directed", "directed with loops", "bipartite"


def ensemble_of(kind, out, into):
    if kind == "undirected":
        return ge.Microcanonical(out)
    if kind == "bipartite":
        return ge.Microcanonical.bipartite(out, into)
    return ge.Microcanonical(out, into, loops="loops" in kind)


def forced(ensemble):
    return Switchings(ensemble.law.space, ensemble.law.setting.degrees)


def repair_of(exact, edges):
    return Repair(exact._space, exact._degrees, exact.bounds, edges)


def matchings(exact, rng):
    while True:
        edges = stubs_of(exact._space, exact._degrees).reshape(-1, 2)
        rng.shuffle(edges[:, 1] if exact._space.oriented else edges.ravel())
        yield edges


def law_of_core(kind, out, into, leaves):
    """Of the edges among the first nodes, if all others have degree 1."""
    k, is_plain, weights = len(out), kind == "undirected", {}
    pairs = laws.node_pairs(k, not is_plain, kind in KINDS[2:])
    for present in itertools.product((False, True), repeat=len(pairs)):
        edges = tuple(itertools.compress(pairs, present))
        used = laws.degrees_of(edges, k, not is_plain)
        left = np.subtract(out if is_plain else [out, into], used)
        if left.min() < 0:
            continue
        free = leaves - int(left.sum() if is_plain else left[0].sum())  # leaves joined to leaves
        if is_plain:
            ways = math.perm(leaves, leaves - free) * math.prod(range(free - 1, 0, -2))
        else:  # no node is both a source and a target among the leaves
            ways = math.perm(leaves, leaves - free) ** 2 * math.factorial(free)
        weights[edges] = ways / math.prod(map(math.factorial, left.ravel()))
    return laws.normalized(weights)


def with_leaves(kind, out, into, leaves):
    ones, zeros = [1] * leaves, [0] * leaves * ("directed" in kind and kind != "undirected")
    return ensemble_of(kind, [*out, *ones, *zeros], [*into, *zeros, *ones])


def core_of(graph_edges, ensemble, k):
    space = ensemble.law.space
    edges = graph_edges - [0, space.first_target]
    edges = edges[(edges < k).all(axis=1)]
    return tuple(sorted(map(tuple, (edges if space.oriented else np.sort(edges)).tolist())))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_matchings_with_faults_end_in_the_right_law(kind):
    """Those without a fault are left out, as they would only dilute a bias."""
    out, into, leaves = ([8, 7, 5], [], 100) if kind == "undirected" else ([7, 5], [6, 6], 70)
    ensemble, rng, cores = with_leaves(kind, out, into, leaves), np.random.default_rng(1), []
    exact = forced(ensemble)
    for edges in itertools.islice(matchings(exact, rng), 20_000):
        if (repair := repair_of(exact, edges)).barred and repair.succeeds(rng):
            cores.append(core_of(edges, ensemble, len(out)))
    assert len(cores) > 500
    assert laws.p_value(cores, law_of_core(kind, out, into, leaves)) > laws.LEVEL


class Noted:
    """Stands for a uniform number that is accepted, and notes the chance of that."""

    __array_ufunc__ = None

    def __init__(self, chances, factor=1):
        self.chances, self.factor = chances, factor

    def __mul__(self, factor):
        return Noted(self.chances, self.factor * factor)

    def __ge__(self, limit):
        self.chances.append(limit / self.factor)
        return len(self.chances) == 1  # the first comparison only asks whether to count

    def __lt__(self, limit):
        return not self >= limit


def summed_chance(exact, repair, u, v):
    """Of the graph after a switching at (u, v): over all graphs before it, and all their picks."""
    space, degrees = exact._space, exact._degrees
    rows = [r for r in range(len(repair.edges)) if r not in repair._empty]
    ends = [(r, *repair.edges[r].tolist()) for r in rows]
    ends += [(r, y, x) for r, x, y in ends if not space.oriented]
    sides = degrees.outgoing, degrees.incoming
    light = [[t for t in ends if sides[s][t[1 + s]] <= exact.bounds.light[s]] for s in (0, 1)]
    total, near = 0.0, [[t for t in ends if t[1 + s] == x] for s, x in enumerate((u, v))]
    for (r0, _, a), (r3, b, _), (r1, c, d), (r2, f, e) in itertools.product(*near, *light):
        if len({r0, r1, r2, r3}) < 4:
            continue
        edges = repair.edges.copy()
        edges[[r0, r1, r2, r3]] = (c, a), (b, e), (f, d), (u, v)
        before = repair_of(exact, edges)
        if sorted(before.barred) != sorted(repair.barred) or any(
            len(before.barred[p]) != len(repair.barred[p]) + (p == (u, v)) for p in before.barred
        ):
            continue
        picks = math.prod(before._light) * (len(rows) - 1) * (2 - space.oriented)
        promised, noted = before.probability_of_each(u, v), [[], [], []]
        if before.switch(u, v, [(r0, c, a), (r1, b, e), (r2, f, d)], list(map(Noted, noted))):
            assert all(bound <= chance <= 1 for bound, chance in noted)
            total += math.prod(chance for _, chance in noted) / picks / promised
    return total


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "out", "is_loop"),
    [
        *(("undirected", [4, 4, 2, *[1] * 48], is_loop) for is_loop in (False, True)),
        *((kind, [3, 3, 2, *[1] * 36], False) for kind in KINDS[1:]),
        *((kind, [3, 3, 2, *[1] * 36], True) for kind in KINDS[1:3]),
        ("undirected", [3, 4, *[3] * 16, *[2] * 16, *[1] * 7], False),  # u is light itself
        ("directed", [2, 3, *[2] * 25, *[1] * 10], True),
    ],
)
def test_a_switching_gives_each_graph_with_exactly_the_promised_chance(kind, out, is_loop):
    exact = forced(ensemble_of(kind, out, out))
    pair = 0, exact._space.first_target + (not is_loop)
    for edges in matchings(exact, np.random.default_rng(2)):
        if pair in (repair := repair_of(exact, edges)).barred:
            stubs = exact._degrees.outgoing[0] - repair._missing[0, 0]
            if stubs > (is_loop and kind == "undirected"):
                break
    assert summed_chance(exact, repair, *pair) == pytest.approx(1, abs=1e-9)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sampled_from(KINDS), st.lists(st.integers(0, 12), max_size=8), st.integers(0, 99))
def test_graphs_have_their_degrees_and_no_faults(kind, hubs, seed):
    out = np.array([*hubs, *hubs, *[1, 1, 2] * 100])
    ensemble, rng = ensemble_of(kind, out, np.roll(out, seed % 3)), np.random.default_rng(seed)
    edges = [forced(ensemble).draw(rng, 2)[1].edges]
    edges += [] if ensemble.loops else [repaired_matching(ensemble.law)]
    assert all(map(ensemble.law.allows, edges))


def test_the_rule_and_what_it_leaves_to_a_chain():
    ensemble = ge.models.RandomRegular(20_000, 6)
    sampler = ensemble.sampler
    assert (sampler.route, sampler.rule) == ("direct", "switchings")
    assert "exactly" in sampler.sentences()[0]
    assert sampler.for_job(None, 10) is prepared(sampler) is sampler
    assert sampler.for_job(None, 1000).route == sampler.for_job(5, None).route == "chain"
    again = rebuilt(ensemble.law, record_of(sampler)).stream(1, np.random.SeedSequence(1))
    assert (
        next(again.batches())[0] == next(sampler.stream(1, np.random.SeedSequence(1)).batches())[0]
    )
    assert ge.Microcanonical([1, 2] * 200).sampler.rule == "stub_matching"


def test_hubs_get_a_chain_from_a_repaired_matching():
    hubs = ge.Microcanonical([*[400] * 10, *[2] * 4000])
    assert hubs.sampler.route != "direct" and hubs.sampler.start == routes.REPAIRED
    assert hubs.law.allows(hubs.sampler.starts[0])
    tight = ge.Microcanonical(np.sort(np.r_[np.arange(1, 200), 100]))
    assert repaired_matching(tight.law) is None
