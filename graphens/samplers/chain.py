"""The raw chain that a user steps by hand."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from graphens.arguments import whole_number
from graphens.chains.metropolis import Metropolis
from graphens.chains.step import Step
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.stored_configuration import with_microstates
from graphens.io.archive import version_of
from graphens.io.source import BrokenFile, Path
from graphens.results import saving
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.model import Model
from graphens.samplers.storage.identity import differences, identity
from graphens.samplers.storage.migration import old_chain
from graphens.samplers.storage.records import rebuilt, record_of

KIND, VERSION = "a chain", 2


class Chain:
    r"""A Metropolis-Hastings chain to step by hand. Make one with ``ensemble.chain()``.

    It has had no burn-in. Every attempted move is a step, accepted or not. One seed gives one
    sequence of graphs, however the steps are split into calls. Ctrl-C leaves the chain valid.

    See Also
    --------
    measure, transition_matrix, plot.animate

    Notes
    -----
    A move proposes G' in the place of G with the probability Q(G → G'). That is accepted with
    the probability

    .. math::

        \min\Big(1, \frac{P(G') Q(G' \to G)}{P(G) Q(G \to G')}\Big).

    After a rejection the old graph counts again. Most moves cost O(1), plus the cost of the weight.

    References
    ----------
    {metropolis, hastings}

    Examples
    --------
    >>> import graphens as ge
    >>> chain = ge.Canonical(10, 15).chain(seed=1).step(100)
    >>> chain.steps, chain.graph
    (100, Graph(n=10, m=15))
    """

    def __init__(
        self, model: Model, sampler: MetropolisSampler, seed: np.random.SeedSequence
    ) -> None:
        warn_of(sampler.diagnostics)
        self._model, self._sampler, self._in_use = model, sampler, threading.Lock()
        self._kernel: Metropolis = sampler.chain(seed)

    @property
    def graph(self) -> Graph:
        """A copy of the current graph."""
        with self._exclusive():
            return Batch.of_states(self._kernel.template, self._kernel.configuration)[0]

    @property
    def steps(self) -> int:
        """The number of moves attempted so far."""
        return self._kernel.steps

    @property
    def acceptance(self) -> float:
        """The fraction of the attempted moves that were accepted; 0 before the first."""
        return self._kernel.counts[0] / max(self.steps, 1)

    def step(self, k: int = 1) -> Chain:
        """Attempt some moves.

        Parameters
        ----------
        k : int, default 1
            How many.

        Returns
        -------
        Chain
            The chain itself, so that calls can follow each other.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Canonical(10, 15).chain(seed=1).step().step(4).steps
        5
        """
        with self._exclusive():
            self._kernel.advance(whole_number(k, "k"))
        return self

    def sweep(self, k: int = 1) -> Chain:
        """Attempt about k moves for each edge.

        Parameters
        ----------
        k : int, default 1
            The number of sweeps.

        Returns
        -------
        Chain
            The chain itself, so that calls can follow each other.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Canonical(10, 15).chain(seed=1).sweep(2).steps
        30
        """
        k = whole_number(k, "k")
        if self._kernel.dynamics.sweep:
            return self.step(k * self._kernel.sweep)
        for _ in range(k):
            self.step(self._kernel.sweep)
        return self

    def explain(self) -> Step:
        """Take the next step, and say what it proposed and what came of it.

        Returns
        -------
        Step
            It prints as a sentence.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Canonical(10, 15).chain(seed=1).step(4).explain().number
        5
        """
        with self._exclusive():
            return self._kernel.explained_step()

    def save(self, path: Path) -> None:
        """Store the chain, so that ``ensemble.chain(resume=path)`` goes on exactly as it would.

        Parameters
        ----------
        {path}

        Examples
        --------
        >>> import graphens as ge
        >>> import tempfile
        >>> ensemble = ge.Canonical(10, 15)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ensemble.chain(seed=1).step(7).save(f"{folder}/chain.npz")
        ...     print(ensemble.chain(resume=f"{folder}/chain.npz").steps)
        7
        """
        with self._exclusive():
            state = self._kernel.saved()
        law = identity(self._model, self._sampler)
        sampler = record_of(replace(self._sampler, starts=()))
        saving.store(path, KIND, VERSION, {"law": law, "sampler": sampler, "state": state})

    def __repr__(self) -> str:
        m = len(self._kernel.edges)
        return f"<Chain with {m} edges after {self.steps} steps, {self.acceptance:.1%} accepted>"

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        if not self._in_use.acquire(blocking=False):
            raise RuntimeError("this Chain is running in another thread; give each its own chain")
        try:
            yield
        finally:
            self._in_use.release()


def resumed(model: Model, path: Path) -> Chain:
    with saving.opened(path, KIND, VERSION) as arrays:
        if version_of(arrays) == 1:
            sampler, name, state = old_chain(arrays, model)
        else:
            saved = saving.contents(arrays)
            name, state = saved["law"]["name"], saved["state"]
            is_other = differences(saved["law"], model)
            sampler = None if is_other else rebuilt(model.law, saved["sampler"])
        if not isinstance(sampler, MetropolisSampler):
            raise BrokenFile(
                f"this chain belongs to another ensemble, weight or moves: {name}; "
                "build it as it was built then"
            )
        state = with_microstates(state)
        model.law.check_saved_start(state["edges"])
        chain = Chain(
            model, sampler.started_at((state["edges"],), sampler.start), np.random.SeedSequence(0)
        )
        chain._kernel.restore(state)
    return chain
