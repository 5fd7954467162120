"""What a second phase means for a fit: a warning if it converged, and else a refusal."""

from typing import NoReturn

import numpy as np

from graphens.errors import ConvergenceWarning, warn
from graphens.fitting.draws import Chains, Draws


def refuse_degenerate(chains: Chains, evidence: str) -> NoReturn:
    terms = chains.terms
    suspects = ", ".join(np.compress(~terms.are_pairwise, terms.names)) or "its terms"
    raise ValueError(
        f"the model is degenerate: it has two phases, a sparse and a dense one, with the data "
        f"between them ({evidence}). No couplings make such graphs typical. The cause is the "
        f"feedback of {suspects}; use Gwesp in place of triangles and Gwdegree in place of "
        "two-stars, or a smaller decay"
    )


def competing_phase(chains: Chains, draws: Draws) -> str | None:
    """`draws` centre on the data. In words, another phase that may have a share beside theirs."""
    found = chains.search_phases(draws.theta, draws.lasts[0])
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
