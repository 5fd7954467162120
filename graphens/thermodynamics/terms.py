"""The weights of several laws as sums of the same terms, with couplings that differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import is_users
from graphens.graph.batch import Batch
from graphens.graph.bonds import weights_as_bonds
from graphens.io.archive import digest
from graphens.laws.law import Law
from graphens.observables.lookup import AnyObservable, PlainFunction
from graphens.samplers.model import Model
from graphens.weights.questions import as_tilts, is_constraint
from graphens.weights.weight import Weight


def constraint(law: Law) -> list[Any]:
    """Laws that agree in this differ only in mu or the weight."""
    setting = law.setting
    arrays = (*(setting.degrees or ()), law.pinned, law.template.edges, *law.first_variables)
    arrays += (weights_as_bonds(law.template),)
    sizes = setting.min_edges, setting.max_edges
    shared = setting.space, setting.variables, law.replicas, repr(law.disorder)
    return [*shared, *sizes, *(array.tobytes() for array in arrays)]


def _pairs(law: Law) -> Any:
    if not (pairs := law.pairs):
        return None
    cells = pairs.cells.rows, pairs.cells.columns, pairs.cells.values
    return pairs.link, digest([pairs.block_of, pairs.log_out, pairs.log_in, *cells])


class _LogWeight(PlainFunction):
    """Of a weight that is no tilt. It is NaN where that is 0."""

    def __init__(self, weight: Weight) -> None:
        super().__init__(weight.log_weight)
        self._weight = weight

    def on_batch(self, batch: Batch) -> Array:
        logs = self._weight.batch_log_weights(batch)
        return np.where(np.isfinite(logs), logs, np.nan)


def _are_alike(a: Any, b: Any) -> bool:
    """True only if it is certain. Each point of a scan builds its own objects."""
    if a is b or type(a) is not type(b):
        return a is b
    if isinstance(a, PlainFunction):
        return bool(a.function == b.function)
    if isinstance(a, Weight) and is_constraint(a) and not is_users(a):
        return repr(a) == repr(b)
    if isinstance(a, Weight):  # it may hold functions, or read globals
        return False
    ours, theirs = ({k: v for k, v in vars(x).items() if not hasattr(type(x), k)} for x in (a, b))
    return ours.keys() == theirs.keys() and all(
        np.array_equal(x, theirs[key])
        if isinstance(x, np.ndarray)
        else x is theirs[key] or np.all(x == theirs[key])
        for key, x in ours.items()
    )


@dataclass(frozen=True)
class Terms:
    """ln W of law k is `couplings[k]` times the terms, plus what all the laws share."""

    parts: list[Any]  # statistics, and weights that are no tilts
    couplings: Array
    shared: list[tuple[Any, float]]  # terms with their couplings

    @classmethod
    def of(cls, models: Sequence[Model]) -> "Terms":
        """An error that says why, if their draws cannot be compared."""
        laws = [model.with_chain().law for model in models]
        if not all(isinstance(law, Law) for law in laws):
            raise ValueError("the model has no weight that could be changed afterwards")
        if any(constraint(law) != constraint(laws[0]) for law in laws):
            raise ValueError("the parameter changes the constraint, and not only mu or the weight")
        is_shared = all(law.pairs and _pairs(law) == _pairs(laws[0]) for law in laws)
        parts: list[Any] = []
        entries = []
        for k, law in enumerate(laws):
            factors = *(() if is_shared else law.own_factors), *([law.weight] if law.weight else [])
            for part, theta in (term for factor in factors for term in as_tilts(factor)):
                j = next((j for j, x in enumerate(parts) if _are_alike(x, part)), len(parts))
                if j == len(parts):
                    parts.append(part)
                entries.append((k, j, theta))
        couplings = np.zeros((len(laws), len(parts)))
        for k, j, theta in entries:
            couplings[k, j] += theta
        varying = np.flatnonzero(np.ptp(couplings, axis=0))
        shared = [(x, own[0]) for x, own in zip(parts, couplings.T) if own[0] and not np.ptp(own)]
        return cls([parts[j] for j in varying], couplings[:, varying], shared)

    @property
    def are_tilts(self) -> bool:
        return not any(isinstance(part, Weight) for part in self.parts)

    def with_shared(self) -> tuple[list[Any], Array]:
        """All terms and their couplings, the shared ones last."""
        shared = np.tile([theta for _, theta in self.shared], (len(self.couplings), 1))
        return [*self.parts, *(x for x, _ in self.shared)], np.hstack([self.couplings, shared])

    def observables(self) -> list[AnyObservable]:
        return [_LogWeight(x) if isinstance(x, Weight) else x for x in self.parts]

    def are_those_of(self, other: "Terms") -> bool:
        return len(self.parts) == len(other.parts) and all(map(_are_alike, self.parts, other.parts))


def terms_or_refusal(models: Sequence[Model]) -> tuple[Terms | None, str]:
    try:
        return Terms.of(models), ""
    except ValueError as error:
        return None, f"these points cannot be reweighted, since {error}; measure the value itself"
