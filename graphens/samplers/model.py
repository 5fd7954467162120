"""What every random model offers."""

from __future__ import annotations

from abc import ABC
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import numpy as np

from graphens.arguments import whole_number
from graphens.direct.exact import Exact
from graphens.edge_values.law import ValuedLaw
from graphens.errors import warn
from graphens.formatting import listed
from graphens.graph.configuration import SIGN, SPIN
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph
from graphens.hints import GraphLike
from graphens.io.archive import digest
from graphens.laws.law import Law
from graphens.laws.words import assumptions
from graphens.results.provenance import Provenance, cited, seed_record
from graphens.rng.seeds import Seed, child, seed_sequence
from graphens.samplers.diagnostics import diagnose_run, warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import CHOSEN, ChainSampler, Report, Sampler
from graphens.samplers.planning.chain_plan import metropolis
from graphens.samplers.planning.routes import moving_weights, sampler_for
from graphens.samplers.stages import find_phases, prepared
from graphens.samplers.starts.first_graph import NoStart
from graphens.samplers.tuning.schedule import Request


class HasLaw:
    """What the rest of graphens asks of a model. None of it is public."""

    law: Any  # an `AnyLaw`
    template: Graph  # without edges: the nodes, names and direction that every sample has
    law_sources: ClassVar[tuple[str, ...]] = ()  # in the bibliography

    def in_words(self) -> str:
        """As a paper would name it, with its article. Each of ours has its own."""
        return f"our own model “{type(self).__name__}”"

    def named(self, name: str, *details: str) -> str:
        """For `in_words`: its name with the source, its size, and its parameters."""
        graphs = "directed graphs" if self.template.directed else "graphs"
        words = f"{name}{cited(*self.law_sources)} of {graphs} on {self.template.n} nodes"
        given = list(filter(None, details))
        return f"{words}, with {listed(given)}" if given else words

    def with_chain(self) -> HasLaw:
        """The model with the same law that has a chain, if there is one."""
        return self

    def comparable(self, graph: Graph) -> Graph:
        """The data of a null test, in the form that the samples have."""
        return graph

    @cached_property
    def planned_sampler(self) -> Sampler:
        """What the first stage gives: no phase has been sought yet."""
        return sampler_for(self.law)

    @cached_property
    def metropolis_sampler(self) -> MetropolisSampler:
        """For work that needs the Metropolis loop, whatever the rules would choose."""
        known = vars(self).get("planned_sampler")
        is_same = isinstance(known, MetropolisSampler) and bool(self.law.weight or self.law.moves)
        is_same = is_same and not known.maps  # type: ignore[union-attr]
        return known if is_same else metropolis(self.law)  # type: ignore[return-value]


class Model(HasLaw, ABC):
    """A probability distribution over graphs."""

    @property
    def sampler(self) -> Sampler:
        """How its graphs are drawn. It prints as a table.

        Its ``route`` says whether the draws are exact ("direct") or come from a chain, ``moves``
        has each move's share of the steps, and ``reach`` says whether they are proved to reach
        every graph. Under a weight that can have several phases, ``start`` is the one that the
        phase search has chosen.
        """
        return find_phases({"": self.planned_sampler})[""]

    @sampler.setter
    def sampler(self, sampler: Sampler) -> None:
        self.planned_sampler = sampler

    def sample(self, *, seed: Seed = None) -> Graph:
        """Draw one graph.

        Parameters
        ----------
        {seed}

        Returns
        -------
        Graph
            A draw from the model. For many, `samples` is faster where a chain is needed.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Gnm(5, 4).sample(seed=1)
        Graph(n=5, m=4)
        """
        return next(self.samples(1, seed=seed))

    def samples(
        self,
        count: int,
        *,
        seed: Seed = None,
        burn_in: int | None = None,
        thin: int | None = None,
        start: Start | None = None,
    ) -> Iterator[Graph]:
        """Draw graphs, one after another as they are asked for.

        Exact draws are independent. Those of a chain are by default far enough apart to be nearly
        so.

        Parameters
        ----------
        count : int
            The number of graphs.
        {seed, burn_in, thin}
        start : GraphLike or model, optional
            A graph of the ensemble, or a model to draw one from, at which a chain begins. It is
            then for you to say that this is the phase you want.

        Returns
        -------
        iterator of Graph
            It holds only a few graphs at a time.

        Examples
        --------
        >>> import graphens as ge
        >>> [graph.m for graph in ge.Gnm(5, 4).samples(3, seed=1)]
        [4, 4, 4]
        """
        count, root = whole_number(count, "count"), seed_sequence(seed)
        spacing = checked_spacing(burn_in, thin)
        started = None if start is None else sampler_from(self, start, 1, root)
        return self._graphs(count, root, spacing, started)

    def _graphs(
        self, count: int, seed: np.random.SeedSequence, spacing: Any, sampler: Sampler | None
    ) -> Iterator[Graph]:
        if count:
            sampler = prepared(sampler or self.planned_sampler, Request(*spacing)).renewing()
            if sampler.is_ordered:
                warn(
                    f"these graphs come from an ordered phase: chains started at "
                    f"{sampler.summary()['start']}. To sample another phase, give start="
                )
            yield from graphs_from(sampler, count, seed)


class DirectModel(Model, Exact):
    """A model whose graphs are drawn exactly, and independently of each other."""

    @property
    def law(self) -> Exact:
        return self

    @property
    def planned_sampler(self) -> Sampler:
        return sampler_for(self)


Start: TypeAlias = GraphLike | Model
NullModel: TypeAlias = Model | type[Model]


def graphs_from(sampler: Sampler, count: int, seed: np.random.SeedSequence) -> Iterator[Graph]:
    warn_of(sampler.diagnostics)
    stream = sampler.stream(count, child(seed, 0))
    for batch in stream.batches():
        if stream.drawn == count:
            warn_of(diagnose_run(sampler, Report.of(stream.chain)))
        yield from batch


def sampler_from(model: Model, start: Any, chains: int, seed: np.random.SeedSequence) -> Sampler:
    """The model's own sampler; or with a user's `start`, a chain from there."""
    return model.planned_sampler if start is None else chain_from(model, start, chains, seed)


def chain_from(model: Model, start: Any, chains: int, seed: np.random.SeedSequence) -> Any:
    holder = model.with_chain()
    if not isinstance(holder.law, Law | ValuedLaw):
        raise ValueError(f"{model} has no chain, as its draws are independent; leave out start=")
    if start is None:
        return holder.metropolis_sampler
    if isinstance(start, Model):
        start = [start.sample(seed=child(child(seed, 2**30), i)) for i in range(chains)]
    starts = tuple(map(holder.law.checked_start, start if are_graphs(start) else [start]))
    return chain_at(holder, starts[:chains], CHOSEN)


def chain_at(model: HasLaw, starts: tuple[Any, ...], words: str) -> ChainSampler:
    if isinstance(model.law, ValuedLaw):
        return replace(moving_weights(model.law), rule="moving_weights").started_at(starts, words)
    try:
        return model.metropolis_sampler.started_at(starts, words)
    except NoStart:
        return metropolis(
            replace(
                model.law,
                origin=starts[0].edges,
                first_variables=(starts[0].spins, starts[0].signs),
            )
        ).started_at(starts, words)


def start_mark(start: Any) -> str | None:
    """For a checkpoint to know its start by."""
    if start is None or isinstance(start, Model):
        return None if start is None else repr(start)
    graphs = map(as_graph, start if are_graphs(start) else [start])
    return digest(
        x for g in graphs for x in (g.edges, g.edge_data.get("weight", ()), *_variables(g))
    )


def _variables(graph: Graph) -> list[Any]:
    columns = graph.node_data.get(SPIN), graph.edge_data.get(SIGN)
    return [column for column in columns if column is not None]


def are_graphs(start: Any) -> bool:
    """And not the edges of one, or the rows of its matrix."""
    if isinstance(start, list | tuple) and not start:
        raise ValueError(
            "start is an empty list; give at least one graph, or Graph(n, []) for one without edges"
        )
    if not isinstance(start, list | tuple) or isinstance(start[0], tuple):
        return False
    first = start[0]
    return not isinstance(first, list | np.ndarray) or not len(first) or not np.isscalar(first[0])


def provenance_of(
    model: HasLaw, sampler: Sampler | None, seed: np.random.SeedSequence | None
) -> Provenance:
    law = model.in_words()
    sentences = [f"We studied {law}."]
    if sampler:
        sentences += [*sampler.sentences(), *(mapping.sentence for mapping in sampler.maps)]
    sentences += assumptions(model.law) if sampler else []
    recorded = None if seed is None else seed_record(seed)
    return Provenance(law, sampler.summary() if sampler else None, recorded, tuple(sentences))


def checked_spacing(burn_in: Any, thin: Any) -> tuple[int | None, int | None]:
    return (
        None if burn_in is None else whole_number(burn_in, "burn_in"),
        None if thin is None else whole_number(thin, "thin", minimum=1),
    )


def checked_model(model: Any, name: str = "model") -> Model:
    if not isinstance(model, Model):
        raise TypeError(
            f"{name} must be an ensemble or a random model, such as Canonical(n, m), "
            f"not {model!r:.60}"
        )
    return model
