"""What a second phase means for a fit: a warning if it converged, and else a refusal."""

from typing import NoReturn

import numpy as np

from graphens.errors import ConvergenceWarning, warn
from graphens.fitting.draws import Chains, Draws
from graphens.observables import Triad, triangles, two_stars
from graphens.samplers.phases.search import PhaseSearch

SEARCHED = 3  # of several networks


def refuse_degenerate(chains: Chains, evidence: str) -> NoReturn:
    terms = chains.terms
    suspects = ", ".join(np.compress(~terms.are_pairwise, terms.names)) or "its terms"
    advice = "leave out one of those, use a smaller decay, or fix the number of edges by Canonical"
    if any(x is triangles or x is two_stars or isinstance(x, Triad) for x in terms.statistics):
        advice = "use Gwesp in place of triangles and Gwdegree in place of two-stars"
    raise ValueError(
        f"the model is degenerate: it has two phases, a sparse and a dense one, with the data "
        f"between them ({evidence}). No couplings make such graphs typical. The cause is the "
        f"feedback of {suspects}; {advice}"
    )


def competing_phase(chains: Chains, draws: Draws) -> str | None:
    """`draws` centre on the data. In words, another phase that may have a share beside theirs.

    The weight of a dense phase grows fastest with the size, so the largest networks are searched.
    """
    sizes = {i: x.network.graph.n for i, x in enumerate(chains.parts.chains) if not x.is_imputed}
    largest = sorted(sizes, key=lambda place: -sizes[place])[:SEARCHED]
    return next(filter(None, map(_rival_in, chains.search_phases(largest, draws))), None)


def _rival_in(found: PhaseSearch) -> str | None:
    own = found.phases[0]
    others = [phase for phase in found.contenders if phase is not own]
    if not others:
        return None
    other = max(others, key=lambda phase: (phase.low, phase.high))
    if other.low > own.high:
        gap = other.low - own.high
        return f"{other.name} outweighs all graphs like the data, by about {gap:.4g} in ln Z"
    return f"{other.name} may outweigh all graphs like the data"


def require_one_phase(chains: Chains, draws: Draws) -> None:
    """For a fit that did not converge."""
    if evidence := competing_phase(chains, draws):
        refuse_degenerate(chains, evidence)


def warn_if_metastable(chains: Chains, draws: Draws) -> bool:
    """For a fit that converged. Returns whether it warned."""
    if evidence := competing_phase(chains, draws):
        warn(
            f"the fit describes a metastable phase: at its couplings {evidence}. So these do not "
            "maximise the likelihood of the whole model, which is degenerate. Use Gwesp in place "
            "of counts of triangles or triads, and Gwdegree in place of two-stars",
            ConvergenceWarning,
        )
    return bool(evidence)
