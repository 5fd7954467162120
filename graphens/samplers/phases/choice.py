"""What a survey means for a sampler: where its chains start, and what it warns of."""

import math
from typing import Any

import numpy as np

from graphens.control import Saved
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.laws.symmetry import node_classes, relabelled, shape_of
from graphens.rng.seeds import KeptGenerator
from graphens.samplers.phases.defects import Defects
from graphens.samplers.phases.search import WITHIN_REACH, Phase, Survey
from graphens.samplers.running.streams import MappedStream, Stream

# A slow mode is to be sampled for a hundred times as long as it took to relax, within limits.
_SLOW_SHARE, _MAX_SLOW_TIME = 1 / 16, 20_000


def choice(survey: Survey) -> Phase:
    """The phase in which chains start."""
    first = survey.phases[0]
    held = [
        phase
        for phase in survey.contenders
        if phase is first or (phase.edges is not None and len(phase.edges) <= WITHIN_REACH)
    ]
    return max(held, key=lambda phase: (phase is first, phase.low), default=first)


def doubt(survey: Survey, chosen: Phase) -> str | None:
    others = [phase for phase in survey.contenders if phase is not chosen]
    if not others:
        found = survey.defects and Defects(*survey.defects)
        if not found or found.is_known:
            return None
        return (
            f"the sampled phase is ordered, and may hold up to {found.number:.2g} defects that "
            f"each last over {found.lifetime:.2g} steps, so errors may be too small. Give a "
            "longer burn_in and thin"
        )
    rival = max(others, key=lambda phase: (phase.low, phase.high))
    mend = "ge.phases weighs them, and with start= you choose one"
    if rival.high == math.inf and rival.low <= chosen.high:
        return (
            f"the sampled phase may be only metastable: a chain from {rival.name} grows until the "
            "weight overflows or it runs away, so that may outweigh it by any amount. Bound the "
            "degrees or the edges, or choose the phase with start="
        )
    if rival.low > chosen.high:
        least = "at least" if rival.edges is not None else "about"
        return (
            f"the sampled phase is only metastable: {rival.name} outweighs it by {least} "
            f"{rival.low - chosen.high:.4g} in ln Z. {mend}"
        )
    return (
        f"the ensemble has several phases, whose chains disagree: that of {rival.name} may "
        f"outweigh the sampled one, by between {rival.low - chosen.high:.4g} and "
        f"{rival.high - chosen.low:.4g} in ln Z. {mend}"
    )


def ordered(law: Law) -> dict[str, Any]:
    """Other starts have led to this phase or weigh less, so a chain may rightly stand still."""
    return {"maps": (Relabelling(law),), "is_single": True}


def changes(law: Law, survey: Survey) -> dict[str, Any]:
    """To the fields of the sampler that made the survey."""
    chosen, first = choice(survey), survey.phases[0]
    assert chosen.edges is not None
    fields: dict[str, Any] = {"may_order": survey.is_symmetric and survey.has_agreement}
    if chosen is not first:
        labellings = shape_of(chosen.edges, node_classes(law), law.space.directed).log_labellings
        fields = {
            "starts": (chosen.edges,),
            "start": f"{chosen.name}, since {first.name} is only metastable",
            "may_order": survey.is_symmetric or labellings < 1e-9,
            "settling": math.inf,
        }
        if fields["may_order"]:
            fields |= ordered(law)
    elif survey.slow:
        fields["starts"] = tuple(survey.slow)
        fields["least_time"] = min(_SLOW_SHARE * survey.slow_steps, _MAX_SLOW_TIME)
    if (found := survey.defects and Defects(*survey.defects)) and found.is_known:
        fields["least_time"] = max(fields.get("least_time", 0), found.lifetime / 2)
    return fields


class Relabelling:
    """An ordered phase has many labellings, between which a chain hardly moves."""

    name = "relabelling"
    sentence = "As the phase is ordered, the nodes of each graph were then relabelled at random."

    def __init__(self, law: Law) -> None:
        self.inner = law

    def stream(self, source: Stream, seed: np.random.SeedSequence) -> Stream:
        return _RelabelledStream(self.inner, source, seed)


class _RelabelledStream(MappedStream):
    def __init__(self, law: Law, source: Stream, seed: np.random.SeedSequence) -> None:
        super().__init__(source, law.space.n)
        self._classes, self._generator = node_classes(law), KeptGenerator(seed)

    def mapped(self, batch: Batch) -> Batch:
        return relabelled(batch, self._classes, self._generator.rng)

    def saved(self) -> Saved:
        return {**super().saved(), **self._generator.saved()}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._generator.restore(saved)
