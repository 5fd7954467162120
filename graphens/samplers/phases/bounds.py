"""Cheap bounds on the ln Z of a phase: its mean ln w, plus bounds on its entropy."""

import math
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.direct.given_degrees.matching import StubMatching
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.labeling import common_count, edge_marks, log_labeling
from graphens.laws import closed_forms
from graphens.laws.law import Law
from graphens.laws.state_symmetry import state_symmetry
from graphens.laws.state_variables import arranged_at_random, variable_kinds
from graphens.laws.symmetry import log_relabellings, relabelled, shape_of
from graphens.laws.words import kept_by_moves
from graphens.samplers.phases.polynomials import OUT_OF_RANGE

# In ln Z. A phase with e^-10 of the whole is expected in fewer than one of 20,000 draws.
NEGLIGIBLE = 10.0
# A mean over six to eight draws is taken to be off by at most so many of their standard deviations,
# which is about four of its own.
_MARGIN, _UNIFORM_DRAWS = 1.5, 6
_GAUSSIAN_WIDTH = 4.2  # √(2πe), rounded up: no distribution has more entropy than ln(this × std)


def log_count(law: Law, m: int) -> tuple[float, float]:
    """Bounds on the unweighted ln Z of the graphs with m edges, or with the fixed degrees.

    With fixed degrees it is that of stub labels.
    """
    space, degrees = law.space, law.setting.degrees
    if law.setting.is_fixed:
        low = high = 0.0
    elif not degrees:
        low = high = closed_forms.log_with_edges(space, m)
    else:  # a matching is free of faults with a probability near exp(-their mean number)
        matchings, faults = (
            closed_forms.log_matchings(space, degrees),
            StubMatching(space, degrees).faults(),
        )
        is_sparse = int(degrees.total.max()) ** 2 <= 2 * m
        low = matchings - (1.25 if is_sparse else 2) * faults - bool(faults)
        high = matchings - 0.75 * faults * is_sparse
    low = -math.inf if law.setting.pinned or kept_by_moves(law) else low
    return low + law.log_arrangements, high + law.log_arrangements


def log_tilts(law: Law, graphs: Batch) -> Array:
    """ln w over the weight that `log_count` gives each graph."""
    space = replace(law.space, labeling="stub") if law.setting.degrees else law.space
    return law.batch_log_weights(graphs) - log_labeling(space, graphs)


def at_least(values: Array) -> float:
    """A mean over few draws, less what it may be off by."""
    return float(values.mean() - _MARGIN * values.std()) if np.isfinite(values).all() else -math.inf


def lower_by_jensen(law: Law, m: int) -> float:
    """Of the whole ln Z, by Jensen's inequality over uniform graphs with m edges."""
    graphs = closed_forms.uniform_graphs(law, m, _UNIFORM_DRAWS, np.random.default_rng(0))
    if variables := law.setting.variables:
        (spins, signs), rng = law.first_variables, np.random.default_rng(0)
        graphs = graphs.with_variables(
            *arranged_at_random(variables, spins, signs, rng, len(graphs))
        )
    try:
        logs = log_tilts(law, graphs)
    except OUT_OF_RANGE:
        return -math.inf
    return log_count(law, m)[0] + at_least(logs)


def is_symmetric(law: Law, classes: Array, graphs: list[Microstate]) -> bool:
    """Whether relabelling any of these leaves its weight as it is."""
    batch = Batch.of_states(law.template, *graphs, *graphs)
    try:
        others = law.batch_log_weights(relabelled(batch, classes, np.random.default_rng(0)))
    except OUT_OF_RANGE:
        return False
    return np.allclose(law.batch_log_weights(batch), others, rtol=1e-11, atol=1e-11)


def lower_by_graph(
    law: Law, classes: Array, state: Microstate, symmetric: bool, choices: float = math.inf
) -> float:
    """The weight of one state, with all its labellings and its copies under other symmetries."""
    log = law.log_weight(state) + state_symmetry(law).canonical(state)[1]
    labellings = shape_of(state, classes, law.space.directed, choices).log_labellings
    if symmetric or labellings < 1e-9:
        return log + labellings
    copies = Batch.of_states(law.template, *[state] * _UNIFORM_DRAWS)
    others = law.batch_log_weights(relabelled(copies, classes, np.random.default_rng(0)))
    return max(log, at_least(others) + labellings)


def upper_by_count(law: Law, draws: Batch) -> float:
    """A phase has no more entropy than all graphs of its size."""
    spread = math.log1p(_GAUSSIAN_WIDTH * draws.sizes.std())  # the entropy of that size
    return log_count(law, round(draws.sizes.mean()))[1] + spread - at_least(-log_tilts(law, draws))


def upper_by_defects(law: Law, classes: Array, anchor: Microstate, draws: Batch) -> float:
    """Nor more than the labellings of `anchor`, with as many edges taken and added as it has."""
    shape, space = shape_of(anchor, classes, law.space.directed, choices=0), law.space
    labellings = shape.log_labellings if shape.is_certain else log_relabellings(classes)
    if (symmetry := state_symmetry(law)).has_switching:
        anchor, log_copies = symmetry.canonical(anchor)
        states = (symmetry.canonical(state)[0] for state in draws.configurations())
        draws, labellings = Batch.of_states(law.template, *states), labellings + log_copies
    own = edge_marks(anchor.edges, space.directed)
    shared = np.array([common_count(edge_marks(g.edges, space.directed), own) for g in draws])
    free = space.n_pairs if space.multi else space.n_pairs - len(anchor.edges)
    defects = _log_spin_defects(law, [anchor.spins, anchor.signs], draws)
    kinds = (len(anchor.edges) - shared, len(anchor.edges)), (draws.sizes - shared, free)
    for counts, places in () if law.setting.is_fixed else kinds:
        k = 1 - at_least(-counts)
        k = k if space.multi and places is free else min(k, places / 2)
        defects += k * (1 + math.log(1 + places / k)) if k else 0
    return labellings + defects - at_least(-law.batch_log_weights(draws))


def _log_spin_defects(law: Law, anchor: list[Array], draws: Batch) -> float:
    """The entropy of as many other spins and signs as the draws have, after naming the values."""
    total, variables = 0.0, law.setting.variables
    for k, (values, _) in enumerate(variable_kinds(variables) if variables else ()):
        if (q := len(values)) and (size := len(anchor[k])):
            rows = (draws.all_signs() if k else draws.all_spins()).reshape(len(draws), size)
            groups = [rows[:, anchor[k] == value] for value in np.unique(anchor[k])]
            same = np.sum([np.max([(x == v).sum(1) for v in values], 0) for x in groups], axis=0)
            share = min((1 - at_least(same - size)) / size, 1 - 1 / q)
            entropy = share * math.log((q - 1) / share) - (1 - share) * math.log1p(-share)
            total += size * entropy + len(groups) * math.log(q)
    return total
