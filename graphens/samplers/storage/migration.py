"""Opening chains and checkpoints of format version 1, which releases 0.1 wrote.

Such a file does not say which sampler made it. It holds a digest of the graphs that its sampler
gave for a fixed seed, so each sampler of those releases is tried until one gives that digest.
"""

import contextlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.construct.realization import scattered
from graphens.control import Saved
from graphens.edge_values.law import EdgeValues
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.io.archive import array_text, digest
from graphens.laws.law import Law
from graphens.laws.words import as_released, kept_by_moves
from graphens.observables.lookup import AnyObservable
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.rejection import Rejection
from graphens.samplers.kinds.sampler import ChainSampler, Sampler
from graphens.samplers.model import Model, graphs_from
from graphens.samplers.phases.planting import log_weight_or_nan
from graphens.samplers.planning import routes
from graphens.samplers.planning.chain_plan import dynamics_for, planned
from graphens.samplers.planning.default_moves import default_moves
from graphens.samplers.starts.first_graph import find_start
from graphens.weights.questions import runs_users_change
from graphens.weights.weight import Weight

# A digest, the graphs behind it, the sampler of `measure`, and that of a raw chain or a sweep.
Candidate = tuple[str, Batch, Sampler, Any]


def _name(model: Model) -> str:
    """The repr did not yet say what block moves keep."""
    is_law = isinstance(model.law, Law)
    return as_released(repr(model)).removesuffix(
        f", keeping {kept_by_moves(model.law)}" if is_law else ""
    )


def _released(model: Model) -> Sampler:
    """Its sampler, without the rules that those releases lacked."""

    def of(law: Any, sampler: Sampler) -> Sampler:
        rejects = [isinstance(mapping, Rejection) for mapping in sampler.maps]
        is_new = sampler.rule == "switchings" or getattr(sampler, "start", "") == routes.REPAIRED
        if not (is_new or any(rejects)):
            return sampler
        if sampler.maps and not rejects[-1]:
            return routes.mapped(
                sampler.maps[-1], lambda inner: of(inner, routes.sampler_for(inner))
            )
        return routes.sampler_for(law, [routes.switchings, routes.mended_start, routes.rejection])

    return of(model.law, model.planned_sampler)


def _by_chain(model: Model, chain: MetropolisSampler, is_revised: bool) -> tuple[str, Batch]:
    first = chain.chain(PILOT_SEED)
    visited = first.record(4, min(4 * first.sweep, 10**5))
    facts = [_name(model), visited.edges, model.law.batch_log_weights(visited)]
    return digest([*facts, "revised"] if is_revised else facts), visited


def _old_chain(law: Law, suspects: Sequence[Weight] = ()) -> MetropolisSampler:
    """Its start was not shuffled, and every second small grand-canonical one was complete."""
    chain, setting = planned(law, lambda *_: suspects), law.setting
    is_free = law.mu is not None and not (law.space.multi or setting.pinned or law.moves)
    dense = []
    if is_free and law.weight and setting.max_edges <= 50_000:
        dense = [Microstate(scattered(law.space, setting.max_edges))]
    starts = (
        chain.starts[0],
        *(x for x in dense if log_weight_or_nan(law, x) > -np.inf),
        *chain.starts[1:],
    )
    return replace(chain, starts=starts, seeks_phases=False, may_freeze=False)


def _first_release(model: Model) -> Candidate:
    """The plain default moves, and no exact draws with a weight."""
    law = model.law
    if not isinstance(law, Law):
        return _second_release(model)
    plain, chain = dynamics_for(law, default_moves(law)), _old_chain(law)
    if "DyadSwap" not in chain.moves and not law.moves:
        dense = [
            x
            for x in chain.starts[1:2]
            if law.mu is not None and len(x.edges) == law.setting.max_edges
        ]
        how: Any = {"is_proved": not law.forbids, "settling": np.inf, "is_costly": False}
        chain = replace(chain, dynamics=plain, starts=(find_start(law, plain), *dense), **how)
    sampler = _released(model)
    is_direct = not law.weight or (law.setting.degrees and sampler.route != "chain")
    is_chain = isinstance(sampler, MetropolisSampler) and not sampler.maps
    return (
        *_by_chain(model, chain, False),
        sampler if is_direct and not is_chain else chain,
        chain,
    )


def _second_release(model: Model, suspects: bool | None = None, is_raw: bool = False) -> Candidate:
    """It guessed from their code whether users' weights have zeros; `suspects` is that guess."""
    law = model.law
    if isinstance(values := getattr(model, "values", None), EdgeValues):
        data = Batch.of(model.comparable(values.graph))
        return digest([as_released(repr(model)), *values.facts()]), data, _released(model), None
    if not isinstance(law, Law) or (law.as_balls_in_boxes and not (law.moves or is_raw)):
        graphs = Batch.of(*graphs_from(model.planned_sampler, 2, np.random.SeedSequence(0)))
        chain = _old_chain(law) if isinstance(law, Law) else None
        return (
            digest([as_released(repr(model)), graphs.edges]),
            graphs,
            model.planned_sampler,
            chain,
        )
    users = [factor for factor in law.factors if suspects and runs_users_change(factor)]
    chain = _old_chain(law, users)
    sampler = _released(model)
    if isinstance(sampler, MetropolisSampler) and not (sampler.maps or sampler.takes_turns):
        sampler = chain
    shown = chain
    if isinstance(sampler, MetropolisSampler) and not (sampler.maps or is_raw):
        shown = sampler.for_job(None, 1)
    plain = [(type(move), share) for move, share in law.moves or default_moves(law)]
    is_revised = [(type(move), share) for move, share in chain.dynamics.moves] != plain
    is_revised = (is_revised or bool(chain.dynamics.detours)) and "DyadSwap" not in chain.moves
    return *_by_chain(model, shown, is_revised or bool(users)), sampler, chain


def _releases(is_raw: bool) -> Iterator[Callable[[Model], Candidate]]:
    yield lambda model: _second_release(model, False, is_raw)
    yield _first_release
    yield lambda model: _second_release(model, True, is_raw)


def _matching(models: Sequence[Model], is_raw: bool, wanted: str) -> list[Candidate] | None:
    for release in _releases(is_raw):
        with contextlib.suppress(ValueError):  # that release could not have run this ensemble
            found = list(map(release, models))
            digests = [candidate[0] for candidate in found]
            if wanted == (digests[0] if is_raw else digest(digests)):
                return found
    return None


def old_chain(arrays: Mapping[str, Array], model: Model) -> tuple[Sampler | None, str, Saved]:
    """Its sampler, or None if it is another ensemble's; the name of that; and its state."""
    found = _matching([model], True, array_text(arrays["digest"]))
    return found and found[0][3], array_text(arrays["ensemble"]), dict(arrays)  # type: ignore[return-value]


def old_checkpoint(
    arrays: Mapping[str, Array], models: Sequence[Model], observables: Mapping[str, AnyObservable]
) -> tuple[dict[str, Any], list[str], list[Sampler], dict[str, Saved]]:
    """Its settings, which of "model" and "observables" differ, the samplers, and the jobs."""
    settings = json.loads(array_text(arrays["settings"]))
    entropy, key, size = settings["seed"]
    settings["seed"] = {"entropy": entropy, "spawn_key": key, "pool_size": size}
    settings["job"] = "scan" if "grid" in settings else "measure"
    settings["start"], (*settings["observables"], values) = None, settings["observables"]
    found = _matching(models, False, settings.pop("model"))
    if found is None:
        return settings, ["model"], [], {}
    differs = digest(each.on_batch(found[0][1]) for each in observables.values()) != values
    jobs = {
        key: _old_job({name: arrays[f"{key}/{name}"] for name in names})
        for key, names in json.loads(array_text(arrays["contents"])).items()
    }
    samplers = [chain if settings.get("sweep") else sampler for _, _, sampler, chain in found]
    samplers = [
        replace(s, is_thrifty=False) if isinstance(s, ChainSampler) else s for s in samplers
    ]
    return settings, ["observables"] if differs else [], samplers, jobs


def _old_job(state: dict[str, Any]) -> Saved:
    accumulators: dict[str, dict[str, Array]] = {}
    for name in [name for name in state if "." in name]:
        number, part = name.split(".")
        accumulators.setdefault(number, {})[part] = state.pop(name)
    if "last" in state:
        return {
            "result": (list(accumulators.values()), (*state["moves"].tolist(), 0), state["last"])
        }
    drawn = int(state["drawn"][0])
    # It paused in its burn-in, or just after a draw.
    last = int(state["moves"][1]) if drawn and "moves" in state else drawn
    kept = {f"tally {number}": accumulator for number, accumulator in accumulators.items()}
    return {
        "state": kept | {"stream": state | {"last": last}},
        "progress": float(state["progress"]),
    }
