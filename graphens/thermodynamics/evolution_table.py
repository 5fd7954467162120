"""The result of `evolve`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphens.analysis.estimate import Estimate
from graphens.analysis.run import by_name
from graphens.arguments import Array
from graphens.formatting import Rows, percent, shown_rows, with_error
from graphens.results.provenance import Result
from graphens.results.saving import Savable


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(Result, Savable, Mapping[str, Estimate]):
    """For each observable, by name, an `Estimate` over the replicas whose first axis is the time.

    Attributes
    ----------
    steps : ndarray
        The numbers of attempted moves at each look. A ``trace`` is (replicas, looks, ...).
    passage : ndarray or None
        With ``until``, each replica's first step inside it; inf if that had not come by the last.
    moves : dict
        The share of the steps that each move got, which sets the unit of time.
    model : str
        The ensemble.
    replicas : int
        The number of independent runs.

    See Also
    --------
    evolve, plot.evolution

    Examples
    --------
    >>> import graphens as ge
    >>> run = ge.evolve(ge.Canonical(100, 50), "edges", [0, 10], replicas=2, seed=1)
    >>> run["edges"].trace.shape
    (2, 2)
    """

    _estimates: dict[str, Estimate]
    steps: Array
    passage: Array | None
    moves: dict[str, float]
    model: str
    replicas: int

    def __getitem__(self, name: Any) -> Estimate:
        return by_name(self._estimates, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    def table_columns(self) -> dict[str, Any]:
        if not self._estimates:
            return {"replica": np.arange(self.replicas), "passage": self.passage}
        rows = [
            (int(step), name, i, *numbers)
            for name, x in self.items()
            for step, *fields in zip(self.steps, x.mean, x.error, x.std)
            for i, numbers in enumerate(zip(*map(np.ravel, fields)))
        ]
        return dict(zip(("step", "observable", "component", "mean", "error", "std"), zip(*rows)))

    def table_rows(self) -> Rows:
        shown = {str(name): x for name, x in self.items() if x.mean.ndim == 1}
        lines = (
            ["..."]
            if i is None
            else [str(self.steps[i]), *(with_error(x.mean[i], x.error[i]) for x in shown.values())]
            for i in shown_rows(len(self.steps))
        )
        return [["step", *shown], *lines]

    def table_caption(self) -> str:
        moves = ", ".join(f"{name} {percent(share)}" for name, share in self.moves.items())
        caption = f"{self.model}\n{self.replicas} replicas; a step is one attempt of {moves}"
        if self.passage is None:
            return caption
        passed, median = np.isfinite(self.passage).sum(), np.median(self.passage)
        half = f", half by step {median:.0f}" if median < np.inf else ""
        return f"{caption}\n{passed} passed{half}"
