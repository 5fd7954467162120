"""How a saved state knows its own law, whichever sampler draws it.

Functions cannot be stored, so they are known by what they give on a few graphs that are.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphens.control import Saved
from graphens.edge_values.law import EdgeValues
from graphens.graph.batch import Batch
from graphens.graph.configuration import SPIN, replica_key
from graphens.graph.graph import Graph, pair_keys
from graphens.io.archive import digest
from graphens.laws.law import Law
from graphens.laws.words import as_released, kept_by_moves
from graphens.observables.lookup import AnyObservable
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model

# Larger graphs are stored once and not four times, and after no more steps, to keep saving quick.
_FEW_ITEMS, _MAX_STEPS = 10**4, 10**5


def identity(model: Model, sampler: Sampler, observables: Sequence[AnyObservable] = ()) -> Saved:
    graphs: list[Graph] = []
    if observables or (isinstance(model.law, Law) and model.law.factors):
        items = replace(sampler, thin=1).stream(1, PILOT_SEED).items
        brief = replace(sampler, burn_in=0, thin=min(4 * items, _MAX_STEPS))
        stream = brief.stream(4 if items <= _FEW_ITEMS else 1, PILOT_SEED)
        graphs = [graph for batch in stream.batches() for graph in batch]
    stored_states = [
        (g.edges, _numbers(g.edge_data), *(g.node_data[key] for key in _spin_keys(model)))
        for g in graphs
    ]
    return {
        "name": repr(model),
        "witnesses": stored_states,
        **_marks(model, stored_states, observables),
    }


def differences(saved: Saved, model: Model, observables: Sequence[AnyObservable] = ()) -> list[str]:
    if saved["facts"] != _facts(model):
        return ["model"]
    marks = _marks(model, saved["witnesses"], observables)
    return [name for name in ("model", "observables") if not _agree(marks[name], saved[name])]


def _spin_keys(model: Model) -> list[str]:
    law = model.law
    if not (isinstance(law, Law) and law.setting.variable_counts[0]):
        return []
    return [SPIN, *map(replica_key, range(2, law.replicas + 1))]


def _numbers(data: dict[str, Any]) -> dict[str, Any]:
    return {key: column for key, column in data.items() if column.dtype.kind in "biufU"}


def _agree(ours: list[Any], theirs: list[Any]) -> bool:
    """But for rounding, so that another machine may go on."""
    return [x.shape for x in ours] == [x.shape for x in theirs] and all(
        np.allclose(x, y, rtol=1e-9, atol=1e-12, equal_nan=True) for x, y in zip(ours, theirs)
    )


def _marks(model: Model, stored_states: list[Any], observables: Sequence[AnyObservable]) -> Saved:
    marks: dict[str, Any] = {"facts": _facts(model), "model": [], "observables": []}
    if stored_states:
        nodes, shared = model.template, _node_data(model)
        kind: Any = {name: getattr(nodes, name) for name in ("directed", "bipartite", "names")}
        graphs = (
            Graph(
                nodes.n,
                edges,
                node_data=shared | dict(zip(_spin_keys(model), spins)),
                edge_data=data,
                **kind,
            )
            for edges, data, *spins in stored_states
        )
        batch, factors = Batch.of(*graphs), getattr(model.law, "factors", ())
        marks["model"] = [factor.batch_log_weights(batch) for factor in factors]
        marks["observables"] = [observable.on_batch(batch) for observable in observables]
    return marks


def _node_data(model: Model) -> dict[str, Any]:
    """Some processes draw it, such as the places of the nodes."""
    is_process = not isinstance(model.law, Law | EdgeValues)
    return (model.sample(seed=0) if is_process else model.template).node_data


def _facts(model: Model) -> str:
    law = model.law
    if isinstance(law, EdgeValues):
        return digest([as_released(repr(model)), *law.facts()])
    if not isinstance(law, Law):  # a process has no law apart from the graphs that it makes
        graphs = list(model.samples(2, seed=0))
        weights = [graph.edge_data.get("weight", ()) for graph in graphs]
        return digest([as_released(repr(model)), *(graph.edges for graph in graphs), *weights])
    setting, moves = law.setting, [move for move, _ in law.moves or ()]
    facts = [setting.space, setting.min_edges, setting.max_edges, law.mu, law.weight, law.moves]
    facts = facts[3:] if law.disorder else facts  # those of one graph say nothing
    arrays = [*(setting.degrees or ()), np.sort(pair_keys(law.pinned, law.space.directed))]
    if law.pairs:
        arrays += [law.pairs.block_of, law.pairs.log_out, law.pairs.log_in, law.pairs.cells.values]
    if setting.variables:
        facts += [setting.variables, law.spin_moves, law.disorder]
        if law.replicas > 1:
            facts.append(law.replicas)
        arrays += [] if law.disorder else [law.template.edges, *law.first_variables]
    if kept_by_moves(law):  # its start settles what is kept
        arrays.append(np.sort(pair_keys(law.member.edges, law.space.directed)))
        arrays += [move.labels for move in moves if getattr(move, "labels", None) is not None]  # type: ignore[attr-defined]
    return digest(
        [law.space.n, law.space.first_target, *(as_released(str(x)) for x in facts), *arrays]
    )
