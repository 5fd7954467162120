"""The ensembles of spins on the nodes, and of signs on the edges."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from graphens.arguments import flag, numeric_array, read_only, whole_number
from graphens.engine.setting import Setting, StateVariables
from graphens.ensembles.ensemble import Ensemble, joined_plugins
from graphens.ensembles.mutual_signs import MutualSigns, with_signs
from graphens.graph.bonds import column_with_values, notice_ignored_signs
from graphens.graph.configuration import HIGHEST, LOWEST, SIGN, signs_of, spins_of
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.laws.disorder import check_bonds, ignores_edge_values
from graphens.laws.law import Law
from graphens.laws.state_variables import variables_of
from graphens.laws.words import variables_in_words, weight_in_words
from graphens.moves import SignExchange, SpinExchange
from graphens.moves.mixture import Shares, checked_shares
from graphens.moves.move import Moves
from graphens.moves.spins import moved_by
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.kinds.quenched import in_order
from graphens.samplers.model import Model, Start
from graphens.space import Space
from graphens.weights.spins import for_spins
from graphens.weights.weight import WeightLike

_MAX_REPLICAS = 10_000  # each is a chain of its own, with its own copy of the graph


class _SpinEnsemble(Ensemble):
    def __init__(
        self, base: Any, weight: Any, variables: StateVariables, quenched: Any, moves: Any
    ) -> None:
        self._base = base if isinstance(base, Model) else as_observed(base)
        law = _base_law(self._base, variables, flag(quenched, "quenched"), type(self).__name__)
        if not law.space.n:
            raise ValueError("the graph has no nodes; give one with at least one")
        weight, moves = joined_plugins(NodeOrder(law.template), weight, moves)
        self._weight = weight
        if weight is not None:
            weight = for_spins(weight, law.setting)
            law = replace(law, weight=law.weight * weight if law.weight else weight)
        self.law = law if moves is None else _with_moves(law, checked_shares(moves, law.setting))
        _ = self.law.forbids  # a weight that does not fit is an error at once
        check_bonds(self.law)
        self._unused = column_with_values(law.template) if ignores_edge_values(law) else None
        if self._unused:
            notice_ignored_signs(law.template, self._weight)

    def log_weight(self, graph: GraphLike) -> float:
        """The log of the term in Z of a graph with its spins or signs.

        Parameters
        ----------
        graph : GraphLike
            It must carry them.

        Returns
        -------
        float
            That is ln W, plus the base's own log weight if the edges move.
        """
        graph, variables = as_observed(graph), self.law.setting.variables
        assert variables
        if variables.values:
            spins_of(graph)  # a start may lack them, but then it has no one weight
        signs = {SIGN: signs_of(graph)} if variables.flips_signs else {}
        return super().log_weight(with_edges(graph, graph.edges, edge_data=graph.edge_data | signs))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._summary()})"

    def _summary(self) -> str:
        variables = self.law.setting.variables
        assert variables
        is_usual = variables.values == (-1, 1) or isinstance(self, Signs)
        parts = [str(self._base)]
        if self._weight:
            parts.append(f"weight {self._weight}")
        if not is_usual:
            parts.append(f"values={variables.values}")
        if self.law.disorder:
            parts.append("quenched")
        if self.law.replicas > 1:
            parts.append(f"{self.law.replicas} replicas")
        if variables.keeps_spins or variables.keeps_signs:
            parts.append("keeping their numbers")
        if self._unused:
            parts.append(f"edge_data[{self._unused!r}] unused")
        return ", ".join(parts)

    def in_words(self) -> str:
        assert self.law.setting.variables
        words, base = variables_in_words(self.law.setting.variables), self._base
        weight = weight_in_words(self._weight)
        words += f", with {weight}," if weight else ", all arrangements equally likely,"
        if self.law.replicas > 1:
            words += f" in {self.law.replicas} independent replicas"
        if isinstance(base, Graph):
            return f"a model of {words} on a fixed graph with {base.n} nodes and {base.m} edges"
        how = "quenched" if self.law.disorder else "annealed"
        return f"a model of {words} on {how} graphs from {base.in_words()}"


def _base_law(base: Model | Graph, variables: StateVariables, is_quenched: bool, name: str) -> Law:
    """With the spins or signs, but without their weight."""
    if isinstance(base, Graph) and is_quenched:
        raise ValueError(
            "quenched=True draws a graph for each chain, so base must be a model; a graph stays "
            "fixed without it"
        )
    if isinstance(base, Graph) or is_quenched:
        graph = base if isinstance(base, Graph) else in_order(base.sample(seed=PILOT_SEED))
        blank = Setting(Space(graph.n), 0, 0, variables=variables)
        return Law(blank, graph, disorder=base if is_quenched else None).on_graph(graph)
    law = base.with_chain().law
    own = law.setting.variables if isinstance(law, Law) else None
    if not isinstance(law, Law) or law.disorder or (own and own.values and variables.values):
        raise ValueError(
            f"the edges of {base} cannot move under {name.lower()}; pass quenched=True for a "
            "new graph in each chain, or base.sample() to fix one"
        )
    if variables.flips_signs and not (own and own.is_fixed and not own.flips_signs):
        raise ValueError(
            "signs lie on the edges of a fixed graph; pass quenched=True for a new graph in each "
            "chain, or base.sample() to fix one"
        )
    if own:  # spins and signs on one graph
        signs = variables.flips_signs or own.flips_signs
        both = replace(own, values=own.values or variables.values, flips_signs=signs)
        if law.replicas > 1:
            raise ValueError("replicas cannot share signs that change; leave out replicas=")
        return replace(law, setting=replace(law.setting, variables=both)).on_graph(law.template)
    first = variables_of(law.template, variables)
    return replace(
        law, setting=replace(law.setting, variables=variables), first_variables=first, bare=law
    )


def _with_moves(law: Law, moves: Shares) -> Law:
    """Exchanges alone make the numbers of each value a part of the law."""
    variables = law.setting.variables
    assert variables
    kinds = {
        kind: {type(m) for m, _ in moves if kind in moved_by(m)}
        for kind in ("edges", "spins", "signs")
    }
    if kinds["edges"] and variables.is_fixed:
        raise ValueError(
            f"{kinds['edges'].pop().__name__} moves edges, but this graph is fixed; leave it out, "
            "or give an ensemble as base"
        )
    variables = replace(
        variables,
        keeps_spins=kinds["spins"] == {SpinExchange}
        or (variables.keeps_spins and not kinds["spins"]),
        keeps_signs=kinds["signs"] == {SignExchange}
        or (variables.keeps_signs and not kinds["signs"]),
    )
    law = replace(law, setting=replace(law.setting, variables=variables))
    if not kinds["edges"]:
        return replace(law, spin_moves=(*(law.spin_moves or ()), *moves))
    moves = tuple(sorted(moves, key=lambda x: "edges" not in moved_by(x[0])))
    return replace(law, moves=moves, spin_moves=())


class Spins(_SpinEnsemble):
    r"""A spin on each node of a fixed, a quenched or a fluctuating graph.

    Samples carry ``node_data["spin"]``.

    Parameters
    ----------
    base : GraphLike or model
        A graph's own ``node_data["spin"]``, if it has one, is the start of a chain. Otherwise the
        start has equally many of each value. Only `evolve` begins with random spins, unless you
        give it the graph as ``start``.
    weight : Weight, optional
        Such as `Ising`, `Potts`, or a `Tilt` of any statistic. An ensemble keeps its own too.
    values : sequence of int, default (-1, 1)
        What a spin may be: at least two whole numbers from -128 to 127.
    quenched : bool, default False
        Each chain, and each of `samples`, has its own graph from `base`. Errors then come from the
        spread between chains, so give `measure` many, such as ``chains=32``.
    moves : Move or list, optional
        Unless one of them moves edges, an ensemble's edges keep their own moves. `SpinExchange`
        alone keeps the number of nodes with each value.
    replicas : int, default 1
        So many independent copies of the spins share each fixed or quenched graph, in `measure`,
        `samples`, `scan` and `temper`. The second is ``node_data["spin_2"]``, and so on. The
        overlaps compare the first two. Other observables, and all other analyses, use the first.

    See Also
    --------
    Signs, weights.Ising, weights.Potts, weights.Interaction, observables.spin_overlap

    Notes
    -----
    On a graph G, the spins s have P(s) ∝ W(G, s). Over an ensemble with the distribution P₀ the
    edges move too:

    .. math::

        P(G, s) \propto P_0(G) W(G, s).

    With `quenched`, G is drawn from P₀ and then stays.

    The default moves are `SpinFlip`, an exchange of two values on all nodes, and, under `Ising` or
    `Potts`, Wolff's clusters. A flip costs the degree of its node. Memory is O(n + m).

    References
    ----------
    {ising, wolff}

    Examples
    --------
    >>> import graphens as ge
    >>> ring = ge.construct.lattice(10, periodic=True)
    >>> exact = ge.enumerate_graphs(ge.Spins(ring, ge.weights.Ising(0.5)))
    >>> round(exact.mean("alignment") / 10, 3)  # near tanh(0.5)
    0.463
    """

    def __init__(
        self,
        base: Start,
        weight: WeightLike | None = None,
        *,
        values: Iterable[int] = (-1, 1),
        quenched: bool = False,
        moves: Moves | None = None,
        replicas: int = 1,
    ) -> None:
        super().__init__(base, weight, StateVariables(_checked_values(values)), quenched, moves)
        replicas = whole_number(replicas, "replicas", minimum=1, maximum=_MAX_REPLICAS)
        self.law = replace(self.law, replicas=replicas)
        variables = self.law.setting.variables
        if self.law.replicas > 1 and not (
            variables and variables.is_fixed and not variables.flips_signs
        ):
            raise ValueError(
                "replicas share one graph, but here its edges or signs change with the spins; "
                "pass quenched=True for a new graph in each chain, or base.sample() to fix one"
            )


def _checked_values(values: Any) -> tuple[int, ...]:
    few = (
        list(islice(values, 2 * (HIGHEST - LOWEST))) if isinstance(values, range | set) else values
    )
    given = numeric_array(few, "values")
    is_valid = given.ndim == 1 and np.isin(given, np.arange(LOWEST, HIGHEST + 1)).all()
    if not is_valid or not 2 <= len(given) == len(set(given.tolist())):
        raise ValueError(
            f"values must be at least two different whole numbers from {LOWEST} to {HIGHEST}, such "
            f"as (-1, 1) or range(3), not {values!r:.60}"
        )
    return tuple(map(int, given))


class Signs(_SpinEnsemble):
    """A sign, +1 or -1, on each edge of a fixed or a quenched graph: P(signs) ∝ W.

    Samples carry ``edge_data["sign"]``. `Signs.like` is the null model for a signed network.

    Parameters
    ----------
    base : GraphLike or model
        A model needs `quenched`. A graph's own ``edge_data["sign"]``, if it has one, is the start.
        Otherwise half of the edges start negative.
    weight : Weight, optional
        Such as ``Tilt("signed_triangles", theta)``, which favours structural balance.
    quenched : bool, default False
        As for `Spins`.
    moves : Move or list, optional
        By default `SignFlip`. `SignExchange` alone keeps the number of negative edges.

    See Also
    --------
    Spins, observables.balance

    References
    ----------
    {balance}

    Examples
    --------
    >>> import graphens as ge
    >>> heider = ge.Signs(ge.Gnm(5, 10).sample(), ge.weights.Tilt("signed_triangles", 0.3))
    >>> round(ge.enumerate_graphs(heider).log_z, 6)
    7.416137
    """

    _key = SIGN

    def __init__(
        self,
        base: Start,
        weight: WeightLike | None = None,
        *,
        quenched: bool = False,
        moves: Moves | None = None,
    ) -> None:
        super().__init__(
            base, weight, StateVariables(has_signs=True, flips_signs=True), quenched, moves
        )

    @classmethod
    def like(
        cls,
        graph: GraphLike,
        *,
        key: str | None = None,
        weight: WeightLike | None = None,
        mutual: bool = False,
    ) -> Model:
        """The signs of a graph, in a uniformly random order on its edges.

        Each arc of a directed graph has its own sign. Where two opposite arcs differ, they cancel
        in `balance` and `signed_triangles`. If opposite arcs tend to agree, give `mutual`.

        Parameters
        ----------
        graph : GraphLike
            The signed network.
        key : str, optional
            The column of `edge_data` whose signs count. By default it is "sign", or else "weight".
            No value in it may be 0.
        weight : Weight, optional
            It tilts the orders. It cannot be combined with `mutual`.
        mutual : bool, default False
            In a directed graph, the two-way pairs exchange their two signs with each other as
            wholes, in either order. One-way arcs exchange signs among themselves, and so do loops.

        Returns
        -------
        model
            Without `weight` its draws are exact, and cost O(m).

        Examples
        --------
        >>> import graphens as ge
        >>> feud = ge.Graph(3, [(0, 1), (1, 2), (2, 0)], edge_data={"weight": [2.5, -1, -3]})
        >>> int(ge.Signs.like(feud).sample(seed=1).signs.sum())
        -1
        """
        graph = as_observed(graph)
        if key is None or (key == WEIGHT and WEIGHT not in graph.edge_data):
            key = SIGN if SIGN in graph.edge_data else WEIGHT
        if graph.m and key not in graph.edge_data:
            keys = ", ".join(map(repr, graph.edge_data))
            raise ValueError(
                "the graph's edges have no signs; "
                + (f"choose key= from {keys}" if keys else 'give it edge_data={"sign": ...}')
            )
        if flag(mutual, "mutual"):
            if weight is not None:
                raise ValueError("mutual=True draws all orders alike; leave out weight= or mutual=")
            return MutualSigns(graph, key)
        signed = with_edges(graph, graph.edges, edge_data={SIGN: read_only(signs_of(graph, key))})
        null = cls(signed, weight)
        null._key, null.law = (
            key,
            replace(_with_moves(null.law, ((SignExchange(), 1.0),)), spin_moves=None),
        )
        return null

    def comparable(self, graph: Graph) -> Graph:
        return with_signs(graph, self._key)

    def in_words(self) -> str:
        graph = self.template
        has_repeats = len(np.unique(pair_keys(graph.edges, False))) < graph.m
        rule = ", where opposite signs on one pair of nodes cancel in triangles"
        return super().in_words() + rule if has_repeats else super().in_words()
