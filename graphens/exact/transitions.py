"""The exact transition matrix of the compiled code, from walking all of its random choices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.chains.dynamics import Dynamics
from graphens.chains.metropolis import Metropolis
from graphens.engine import loop
from graphens.engine.recording import ENTRIES, proposal_recording
from graphens.ensembles.ensemble import Ensemble, checked_ensemble, refuse_disorder
from graphens.exact.enumeration import edge_text, enumerated
from graphens.exact.identity import Index, fingerprints
from graphens.exact.size import MAX_GRAPHS, check_size
from graphens.formatting import Rows
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.results.provenance import Result
from graphens.rng.generator import scripted_rng
from graphens.rng.script import is_finished, new_script, repeat_walk
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.model import provenance_of
from graphens.weights.connected import Connected
from graphens.weights.weight import product_of

MAX_STATES, _MAX_CROSSED_STATES = 5000, 6500
_MAX_WALKS = 10**9
_WALKS_AT_ONCE, _EDITS_AT_ONCE = 2**18, 2**12


@dataclass(frozen=True, eq=False, repr=False)
class Transitions(Result):
    """The exact transition matrix of a chain.

    Attributes
    ----------
    graphs : sequence of Graph
        The states.
    probabilities : ndarray
        The distribution that the chain should have.
    matrix : ndarray
        Its entry [i, j] is the probability that one step leads from graph i to graph j.

    See Also
    --------
    transition_matrix, plot.state_graph

    Examples
    --------
    >>> import graphens as ge
    >>> chain = ge.transition_matrix(ge.Microcanonical([1, 1, 1], [1, 1, 1]))
    >>> chain.matrix.sum(axis=1).round(9).tolist()
    [1.0, 1.0]
    """

    graphs: Sequence[Graph]
    probabilities: Array
    matrix: Array

    @cached_property
    def balance_error(self) -> float:
        """The largest |p_i P_ij - p_j P_ji|: about 1e-16 if detailed balance holds."""
        flow = self.probabilities[:, None] * self.matrix
        return float(abs(flow - flow.T).max())

    @cached_property
    def irreducible(self) -> bool:
        """Whether every graph can be reached from every other."""
        from scipy.sparse.csgraph import connected_components

        return bool(connected_components(self.matrix > 0, connection="strong")[0] == 1)

    @cached_property
    def period(self) -> int:
        """The period of the chain, which must be 1 for it to converge.

        It is the greatest common divisor of the lengths of all cycles among the graphs that the
        first can reach.
        """
        from scipy.sparse.csgraph import shortest_path

        depth = shortest_path(self.matrix > 0, "D", unweighted=True, indices=0)
        i, j = np.nonzero((self.matrix > 0) & np.isfinite(depth)[:, None])
        return int(np.gcd.reduce((depth[i] + 1 - depth[j]).astype(np.int64)))

    @cached_property
    def spectral_gap(self) -> float:
        """One minus the second largest modulus of an eigenvalue: the inverse relaxation time."""
        symmetric = np.sqrt(self.matrix * self.matrix.T)  # similar to the matrix, if in balance
        balanced = self.balance_error < 1e-13
        values = np.linalg.eigvalsh(symmetric) if balanced else np.linalg.eigvals(self.matrix)
        return float(max(1 - np.sort(abs(np.append(values, 0)))[-2], 0))

    def table_columns(self) -> dict[str, Any]:
        names = ("balance_error", "irreducible", "period", "spectral_gap")
        return {"graphs": [len(self.graphs)], **{name: [getattr(self, name)] for name in names}}

    def table_rows(self) -> Rows:
        return [
            ("graphs", str(len(self.graphs))),
            ("detailed-balance error", f"{self.balance_error:.2g}"),
            ("irreducible", str(self.irreducible)),
            ("period", str(self.period)),
            ("spectral gap", f"{self.spectral_gap:.6g}"),
        ]


def transition_matrix(ensemble: Ensemble) -> Transitions:
    """Work out the exact transition matrix of an ensemble's chain.

    It runs the same compiled moves, weights and loop as sampling does, your own included, with
    every sequence of random choices in turn. So a wrong Hastings ratio shows at once.

    Parameters
    ----------
    ensemble : ensemble
        It may have up to 5000 graphs.

    Returns
    -------
    Transitions
        The matrix, and whether the chain is in balance, reaches every graph, and how fast.

    See Also
    --------
    validate, enumerate_graphs, plot.state_graph

    Notes
    -----
    A chain samples p if it reaches every graph, and its matrix P is in detailed balance:

    .. math::

        p_i P_{ij} = p_j P_{ji}.

    Detours through forbidden graphs are summed into one step, if there are at most 6500 graphs with
    the forbidden ones. Beyond that the matrix holds only the steps that need no detour. Time grows
    with the number of graphs times the number of choices from each.

    Examples
    --------
    >>> import graphens as ge
    >>> chain = ge.transition_matrix(ge.Microcanonical([1, 1, 1], [1, 1, 1]))
    >>> chain.irreducible, chain.period, chain.balance_error < 1e-12
    (True, 1, True)
    """
    ensemble = refuse_disorder(checked_ensemble(ensemble), "transition_matrix")
    exact, sampler = enumerated(ensemble.law, False, MAX_GRAPHS), ensemble.metropolis_sampler
    graphs, dynamics = exact.labelled, sampler.dynamics
    check_size(len(graphs), len(graphs.edges), MAX_STATES)
    if dynamics.detours and (forbidden := _crossed_graphs(sampler, graphs)) is not None:
        graphs = Batch.of_states(
            dynamics.template, *graphs.configurations(), *forbidden.configurations()
        )
    elif dynamics.detours:
        dynamics = replace(dynamics, detours=None)
    index, matrix = Index(graphs), np.zeros((len(graphs), len(graphs)))
    for i, changes, probabilities in _all_proposals(dynamics, graphs):
        targets = index.find(changes + index.fingerprints[i])
        if probabilities[targets < 0].any():
            raise ValueError(
                f"from the graph {edge_text(graphs[i])}, the chain can step to one whose "
                "log_weight is -inf: a weight's change and its log_weight disagree"
            )
        matrix[i] += np.bincount(targets.clip(min=0), probabilities, len(graphs))
    stays = 1 - matrix.sum(axis=1)
    matrix[np.diag_indices(len(graphs))] += np.where(stays > 1e-13, stays, 0)
    how = "Its transition matrix is exact, from following every random choice of one step."
    made, matrix = (
        provenance_of(ensemble, sampler, None).saying(how),
        _seen_on_first(matrix, len(exact)),
    )
    return Transitions(exact.graphs, exact.probabilities, matrix, provenance=made)


def _crossed_graphs(sampler: MetropolisSampler, allowed: Batch) -> Batch | None:
    """Those that only a detour visits; None if there are too many."""
    law, dynamics = sampler.law, sampler.dynamics
    assert dynamics.detours
    crossed = dynamics.detours.crossed.as_factors()
    kept = [f for f in dynamics.factors[len(law.own_factors) :] if f not in crossed]
    kept += [Connected()] if "Regraft" in sampler.moves else []
    free = replace(law, setting=dynamics.setting, weight=product_of(kept))
    try:
        graphs = enumerated(free, False, _MAX_CROSSED_STATES).labelled
    except ValueError:
        return None
    return graphs.take(np.flatnonzero(Index(allowed).find(fingerprints(graphs)) < 0))


def _seen_on_first(matrix: Array, k: int) -> Array:
    """The chain that counts a step only on the first k states: the sum over all detours."""
    if k == len(matrix):
        return matrix
    leaving = -matrix[k:, k:]
    leaving[np.diag_indices(len(leaving))] += 1
    return matrix[:k, :k] + matrix[:k, k:] @ np.linalg.solve(leaving, matrix[k:, :k]).clip(min=0)


def _all_proposals(dynamics: Dynamics, graphs: Batch) -> Iterator[tuple[int, Array, Array]]:
    """For each graph and each edit of a step: the change of fingerprint, and its probability."""
    most = _MAX_WALKS // len(graphs)
    for i, state in enumerate(graphs.configurations()):
        script = new_script()
        chain = Metropolis(dynamics, state, scripted_rng(script))
        chain.rules = chain.rules._replace(detour=None)
        chain.install(chain.state._replace(enumerating=True))
        while True:
            recording = proposal_recording(_EDITS_AT_ONCE)
            outcome = chain.run(_WALKS_AT_ONCE, recording)
            entries = recording.control[ENTRIES]
            yield i, recording.marks[:entries], recording.probabilities[:entries]
            if outcome > loop.ACCEPT:
                repeat_walk(script)
            elif is_finished(script):
                break
            if chain.steps >= most:
                raise ValueError(
                    f"the moves can make more than {most:,} different choices from one graph, too "
                    "many to walk through; use a smaller ensemble, or check this one with validate"
                )
