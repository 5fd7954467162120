"""The result of a measurement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from graphens.analysis.estimate import HEADER, Estimate, stacked
from graphens.arguments import Array
from graphens.formatting import Rows
from graphens.graph.export import optional_module
from graphens.hints import AnyResult
from graphens.results.provenance import Result
from graphens.results.saving import Savable
from graphens.samplers.kinds.sampler import CHOSEN


def by_name(estimates: Mapping[str, Estimate], name: Any) -> Estimate:
    """`name` may be the observable itself."""
    key = name if name in estimates else getattr(name, "__name__", name)
    if key not in estimates:
        raise KeyError(f"{key!r} was not measured; this run has {', '.join(map(str, estimates))}")
    return estimates[key]


@dataclass(frozen=True, eq=False, repr=False)
class Run(Result, Savable, Mapping[str, Estimate]):
    """An `Estimate` for each observable, by name, and how the graphs were drawn.

    Attributes
    ----------
    model : str
        The model that was measured.
    route : {"chain", "trades", "direct", "tempering"}
        By a Markov chain, by Curveball trades, exactly, or by replica exchange.
    chains, draws : int
        The number of chains, and of graphs from each.
    burn_in, thin : int
        The attempted moves before the first draw and between two, whether given or measured.
    acceptance : float
        The fraction of the moves that were accepted; 1 for exact draws.

    See Also
    --------
    measure, Estimate

    Examples
    --------
    >>> import graphens as ge
    >>> run = ge.measure(ge.Gnm(5, 4), "edges", seed=1)
    >>> run.route, run["edges"].mean
    ('direct', 4.0)
    """

    _estimates: dict[str, Estimate]
    model: str
    route: str
    chains: int
    draws: int
    burn_in: int
    thin: int
    acceptance: float

    def __getitem__(self, name: Any) -> Estimate:
        return by_name(self._estimates, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    def table_columns(self) -> dict[str, Array]:
        return stacked(self, "observable")

    def to_arviz(self) -> AnyResult:
        """Convert the traces for ArviZ.

        Returns
        -------
        xarray.DataTree
            With the traces as its posterior group. It allows no "/" in a name, so that becomes "_".
        """
        if binned := [name for name, result in self.items() if result.bin_size > 1]:
            raise ValueError(f"the trace of {binned[0]} holds means of bins; measure fewer draws")
        traces: dict[str, Array] = {}
        for name, result in self.items():
            key = name.replace("/", "_") if isinstance(name, str) else name
            while key != name and (key in self._estimates or key in traces):
                key += "_"
            traces[key] = result.trace
        return optional_module("arviz_base").from_dict({"posterior": traces})

    def table_rows(self) -> Rows:
        return [HEADER, *(line for name in self for line in self[name].table_lines(str(name)))]

    def table_caption(self) -> str:
        if self.route == "direct":
            return f"{self.model}\n{self.chains * self.draws} independent draws, {self.route}"
        sampler = self.provenance and self.provenance.sampler
        start = sampler.get("start", "") if sampler else ""
        return (
            f"{self.model}\n{self.chains} chains of {self.draws} draws, burn-in {self.burn_in}, "
            f"thin {self.thin}, acceptance {self.acceptance:.1%}"
            + (", by Curveball trades" if self.route == "trades" else "")
            + (f"\nfrom {start}" if start == CHOSEN or "metastable" in start else "")
        )
