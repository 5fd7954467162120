"""Checking the changes that users' weights report against their values from scratch."""

import numpy as np

from graphens.arguments import Array
from graphens.chains.markov import MarkovChain
from graphens.chains.step import detour_between
from graphens.errors import AuditError
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.weights.changes.audited import Audited
from graphens.weights.tilt import Tilt

# A check is due after so many steps, and then whenever their number has grown by this factor.
_FIRST, _GROWTH = 256, 16
_SHOWN_EDGES = 40


class Audit:
    """Of a chain, from its present state on. The weights' sums must start there too."""

    def __init__(self, chain: MarkovChain, parts: list[Audited]) -> None:
        self._parts, self._saved = parts, chain.saved()
        self._start, self.due = chain.steps, chain.steps + _FIRST * _GROWTH ** bool(chain.steps)

    def _fault(self, chain: MarkovChain, before: Microstate) -> tuple[Audited, Array] | None:
        graphs = Batch.of_states(chain.template, before, chain.saved()["edges"])
        found = ((part, part.disagreement(graphs)) for part in self._parts)
        return next(((part, np.array(logs)) for part, logs in found if logs), None)

    def check(self, chain: MarkovChain) -> None:
        self.due = self._start + _GROWTH * (chain.steps - self._start)
        if chain.steps > self._start and (fault := self._fault(chain, self._saved["edges"])):
            raise AuditError(self._explained(chain, fault[0]))

    def _explained(self, chain: MarkovChain, part: Audited) -> str:
        """The chain is run again, in halves, down to the one step that is at fault."""
        factor, checksums = part.factor, part.checksums()
        is_tilt = isinstance(factor, Tilt)
        name = type(factor.statistic if isinstance(factor, Tilt) else factor).__name__
        good, span = self._saved, chain.steps - self._start
        while True:
            chain.restore(good)
            chain.advance(half := max(span // 2, 1))
            for changed in [key for key, x in part.checksums().items() if x != checksums[key]][:1]:
                return (
                    f"{name} writes to its attribute {changed}, but attributes must stay constant: "
                    "change is also asked about edits that are then rejected, and chains share "
                    "them. Work the change out from the graph; for a function of a running total, "
                    "leave out change, or use Tilt or Within on that total"
                )
            fault = self._fault(chain, good["edges"])
            if span == 1:
                break
            good, span = (good, half) if fault else (chain.saved(), span - half)
        whole = "value" if is_tilt else "log_weight"
        if not fault:
            return f"the changes of {name} do not add up to its {whole}; check both for rounding"
        said, before, after = fault[1] / (factor.theta if isinstance(factor, Tilt) else 1)
        step = detour_between(chain.template, good["edges"], chain.saved()["edges"], 0)
        rows, spins, signs = good["edges"].edges, good["edges"].spins, good["edges"].signs
        edges = [*map(tuple, rows[:_SHOWN_EDGES].tolist())]
        more = f" and {len(rows) - len(edges)} more" if len(rows) > len(edges) else ""
        for kind, values in (("spins", spins), ("signs", signs)):
            more += (
                f", with the {kind} {values.tolist()}" if 0 < len(values) <= _SHOWN_EDGES else ""
            )
        hook = "spin_change" if step.spins else "sign_change" if step.signs else "change"
        advice = "change gets the graph without the edge, also when that edge is being removed"
        return (
            f"{name}.{hook} and its {whole} disagree. On the graph with {chain.template.n} nodes "
            f"and the edges {edges}{more}, the edit '{step.edit}' takes {whole} from {before:g} to "
            f"{after:g}, but {hook} adds up to {said:g}. Fix one of them; "
            + (advice if hook == "change" else f"{hook} gets the graph as it was before")
        )
