"""Changes of spins and signs that leave a law's weight as it is, and so make copies of a phase.

They are found by trying them on a few states: exchanges of two spin values, and switching, which
flips the signs of all edges at a node.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from graphens.arguments import Array
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph, pair_keys
from graphens.laws.closed_forms import uniform_graphs
from graphens.laws.law import Law
from graphens.laws.state_variables import arranged_at_random

_RANDOM_STATES = 3  # beside an aligned one. A weight without the symmetry nearly never passes one


@dataclass(frozen=True)
class StateSymmetry:
    value_classes: Sequence[Sequence[int]] = ()  # within each, spin values may be permuted
    forest: tuple[Array, Array] | None = None  # under switching: each node's parent, and edge to it
    is_fixed: bool = True  # the graph

    @property
    def has_switching(self) -> bool:
        return self.forest is not None

    def canonical(self, state: Microstate) -> tuple[Microstate, float]:
        """The copy that stands for all copies of this state, and the log of their number."""
        if not (self.value_classes or self.forest):
            return state, 0.0
        edges, spins, signs, log = state.edges, state.spins, state.signs, 0.0
        renamed = spins.copy()
        for values in self.value_classes:
            used, firsts, counts = np.unique(
                spins[np.isin(spins, values)], return_index=True, return_counts=True
            )
            for old, new in zip(used[np.lexsort((firsts, -counts))], values):
                renamed[spins == old] = new
            log += math.log(math.perm(len(values), len(used)))
            if not self.is_fixed:  # a relabelling may already exchange values that are as common
                log -= sum(math.lgamma(k + 1) for k in Counter(counts.tolist()).values())
        if self.forest:
            parents, rows = self.forest
            is_root = parents == np.arange(len(parents))
            log += np.count_nonzero(~is_root) * math.log(2)
            flips = np.where(is_root, 1, signs[rows])
            while (parents != parents[parents]).any():  # the product of the signs up to the root
                flips, parents = flips * flips[parents], parents[parents]
            signs = signs * flips[edges].prod(axis=1)
        return Microstate(edges, renamed, signs), log


_KNOWN: WeakKeyDictionary[Law, StateSymmetry] = WeakKeyDictionary()


def state_symmetry(law: Law) -> StateSymmetry:
    if law not in _KNOWN:
        _KNOWN[law] = _found(law)
    return _KNOWN[law]


def _found(law: Law) -> StateSymmetry:
    if not ((variables := law.setting.variables) and law.weight):
        return StateSymmetry()
    rng, space, edges = np.random.default_rng(0), law.space, law.template.edges
    if not variables.is_fixed:
        edges = uniform_graphs(law, min(2 * space.n, space.n_pairs), 1, rng).edges
    first_spins, first_signs = law.first_variables
    drawn = zip(*arranged_at_random(variables, first_spins, first_signs, rng, _RANDOM_STATES))
    states = [Microstate(edges, spins, signs) for spins, signs in drawn]

    forest = None
    if variables.flips_signs and not variables.keeps_signs and len(edges):
        own = [*states, law.aligned(edges)]
        if _weigh_the_same(law, own, [_switched(state, space.n, rng) for state in own]):
            forest = _spanning_forest(law.template)

    values = () if variables.keeps_spins else sorted(variables.values)
    class_of = {value: [value] for value in values}
    # Neighbouring values, as in the Potts model, and the two ends, as for -1, 0 and 1.
    for a, b in [*itertools.pairwise(values), *zip(values[:1], values[-1:])]:
        if class_of[a] is not class_of[b]:
            own = [*states, law.aligned(edges, a)]
            if _weigh_the_same(law, own, [_exchanged(state, a, b) for state in own]):
                class_of |= dict.fromkeys(merged := class_of[a] + class_of[b], merged)
    classes = sorted({tuple(own) for own in class_of.values() if len(own) > 1})
    return StateSymmetry(classes, forest, variables.is_fixed)


def _switched(state: Microstate, n: int, rng: np.random.Generator) -> Microstate:
    return replace(state, signs=state.signs * rng.choice((-1, 1), n)[state.edges].prod(axis=1))


def _exchanged(state: Microstate, a: int, b: int) -> Microstate:
    spins = state.spins
    return replace(state, spins=np.select([spins == a, spins == b], [b, a], spins))


def _weigh_the_same(law: Law, states: list[Microstate], images: list[Microstate]) -> bool:
    """A factor that forbids all these states shows nothing, and so counts as breaking it."""
    batch, of_edges = Batch.of_states(law.template, *states, *images), law.bare and law.bare.factors
    for factor in law.factors[len(law.own_factors) :]:
        if factor in (of_edges or ()):
            continue
        try:
            with np.errstate(all="ignore"):
                before, after = np.split(factor.batch_log_weights(batch), 2)
        except (ValueError, ArithmeticError, LookupError):  # a user's, on a state that it forbids
            return False
        if not (np.isfinite(before).any() and np.allclose(before, after, rtol=1e-11, atol=1e-11)):
            return False
    return True


def _spanning_forest(graph: Graph) -> tuple[Array, Array]:
    """A root is its own parent."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    def links(edges: Array) -> coo_array:
        return coo_array((np.ones(len(edges)), tuple(edges.T)), (graph.n + 1, graph.n + 1))

    nodes, components = np.arange(graph.n), connected_components(links(graph.edges), False)[1]
    roots = np.unique(components[:-1], return_index=True)[1]
    to_roots = np.column_stack([np.full(len(roots), graph.n), roots])  # one search reaches them all
    joined = links(np.concatenate([graph.edges, to_roots]).astype(np.int32))
    parents = breadth_first_order(joined.tocsr(), graph.n, False)[1][:-1]
    parents[roots] = roots
    keys = pair_keys(graph.edges, False)
    order = keys.argsort(kind="stable")
    wanted = pair_keys(np.column_stack([nodes, parents]).astype(np.int32), False)
    return parents, order.take(keys[order].searchsorted(wanted), mode="clip")
