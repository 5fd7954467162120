"""A sampler as plain data, from which it is built again whatever the rules would choose by then."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from graphens import moves
from graphens.control import Saved
from graphens.direct.given_degrees.matching import StubMatching
from graphens.graph.stored_configuration import with_microstates
from graphens.laws.law import Law
from graphens.moves import Move, Rotation, TriangleReversal
from graphens.moves.arc_reversal import ArcReversal
from graphens.moves.clusters import GlobalFlip
from graphens.moves.dyad_swap import DyadSwap
from graphens.moves.in_turn import XMoveInTurn
from graphens.moves.node_switch import NodeSwitch
from graphens.moves.regraft import Regraft
from graphens.moves.triangle import reversal_of_stuck_triangles
from graphens.moves.weighted_add_remove import WeightedAddRemove
from graphens.samplers.kinds.complement import Complement
from graphens.samplers.kinds.edge_values import Permutation, ValueSampler
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.quenched import QuenchedSampler
from graphens.samplers.kinds.rejection import Rejection
from graphens.samplers.kinds.relabelling import Relabelling
from graphens.samplers.kinds.sampler import ChainSampler, Sampler
from graphens.samplers.kinds.trades import TradeSampler
from graphens.samplers.planning import routes
from graphens.samplers.planning.chain_plan import dynamics_for
from graphens.samplers.planning.constraints import LEAST_SIZES
from graphens.samplers.planning.irreducibility import with_detours

# All names here, and those of the exact rules, are part of the file format.
_OF_CHAINS = (
    "starts",
    "start",
    "is_proved",
    "give_up",
    "settling",
    "is_costly",
    "is_placed",
    "is_thrifty",
)
_OF_METROPOLIS = "expects_zeros", "takes_turns", "seeks_phases", "may_order", "least_time"
_MAPS: dict[str, Any] = {
    "complement": Complement,
    "permutation": Permutation,
    "relabelling": Relabelling,
    **{Rejection.name_for(k): partial(Rejection, least_size=k) for k in (0, *LEAST_SIZES)},
}
_MOVES: dict[str, Callable[[Law, int], Any]] = {
    "Rotation": lambda law, size: Rotation(size),
    "TriangleReversal": lambda law, size: (
        reversal_of_stuck_triangles(law.member) if size else TriangleReversal()
    ),
    "WeightedAddRemove": lambda law, _: WeightedAddRemove(law.space, law.member),
    "XMoveInTurn": lambda law, _: XMoveInTurn(law.setting.max_edges),
    "ArcReversal": lambda *_: ArcReversal(),
    "GlobalFlip": lambda *_: GlobalFlip(),
    "NodeSwitch": lambda *_: NodeSwitch(),
    "DyadSwap": lambda *_: DyadSwap(),
    "Regraft": lambda *_: Regraft(),
}


def _size(move: Move) -> int:
    return getattr(move, "longest", 0) + len(getattr(move, "triples", ()))


def record_of(sampler: Sampler) -> Saved:
    names = ["rule", "burn_in", "thin"]
    fields: dict[str, Any] = {"doubts": sampler.diagnostics}
    if isinstance(sampler, ChainSampler):
        names += _OF_CHAINS
        fields["is_single"] = sampler.is_single_graph or sampler.may_stand_still
    record: dict[str, Any] = {"kernel": "exact", "maps": [m.name for m in sampler.maps]}
    if isinstance(sampler, MetropolisSampler):
        dynamics, detours = sampler.dynamics, sampler.dynamics.detours
        own = () if sampler.law.moves else dynamics.moves  # a user's come with the ensemble
        record["moves"] = [(type(move).__name__, _size(move), share) for move, share in own]
        record["detours"] = detours and (detours.usual, detours.penalty, detours.limit)
        if sampler.law.setting.variables:
            own = () if sampler.law.spin_moves else dynamics.spin_moves
            record["matter"] = [(type(m).__name__, x) for m, x in own], dynamics.cluster_share
        record["may_freeze"] = sampler.may_freeze
        if isinstance(sampler, QuenchedSampler):
            names.append("shares_graphs")
        record["kernel"], names = "metropolis", [*names, *_OF_METROPOLIS]
    elif isinstance(sampler, TradeSampler):
        record["kernel"], names = "trades", [*names, "side"]
    elif isinstance(sampler, ValueSampler):
        record["kernel"] = "edge values"
    return record | {"fields": fields | {name: getattr(sampler, name) for name in names}}


def rebuilt(law: Any, record: Saved) -> Sampler:
    if maps := record["maps"]:
        inner = {**record, "maps": maps[:-1]}
        return routes.mapped(_MAPS[maps[-1]](law), lambda simpler: rebuilt(simpler, inner))
    fields, kernel = dict(record["fields"]), record["kernel"]
    fields["diagnostics"] = tuple(fields.pop("doubts"))
    if kernel == "exact":
        if fields["rule"] == "stub_matching":  # whether or not it is still thought the fastest
            return replace(
                routes.direct(StubMatching(law.space, law.setting.degrees), law), **fields
            )
        if fields["rule"] == "switchings":
            return replace(routes.by_switchings(law), **fields)
        exact = {rule.__name__: rule for _, rule in routes.RULES}[fields["rule"]](law)
        return replace(exact, **fields)  # type: ignore[type-var, return-value]
    fields = {"is_thrifty": False, **fields}  # a pilot that was begun without it must end so
    # Only a tuned sampler can have been found to stand still for another reason.
    fields["may_stand_still" if fields["thin"] else "is_single_graph"] = fields.pop("is_single")
    if kernel != "edge values":
        fields["starts"] = with_microstates(fields["starts"])
    for start in fields["starts"]:  # compiled code checks nothing
        law.check_saved_start(start)
    if kernel != "metropolis":
        return {"trades": TradeSampler, "edge values": ValueSampler}[kernel](law=law, **fields)
    shares = law.moves or tuple(
        (_move(law, name, size), share) for name, size, share in record["moves"]
    )
    dynamics = dynamics_for(law, shares)
    if "matter" in record:
        named, share = record["matter"]
        own = tuple((_move(law, name), own_share) for name, own_share in named)
        dynamics = replace(dynamics, spin_moves=own or dynamics.spin_moves, cluster_share=share)
    if record["detours"]:
        dynamics = with_detours(dynamics, *record["detours"])
    if law.disorder:
        fields.setdefault("shares_graphs", False)
    kind = QuenchedSampler if law.disorder else MetropolisSampler
    return kind(law=law, dynamics=dynamics, may_freeze=record["may_freeze"], **fields)


def _move(law: Law, name: str, size: int = 0) -> Move:
    if name in _MOVES:
        return _MOVES[name](law, size)
    return {known: getattr(moves, known) for known in moves.__all__}[name]()
