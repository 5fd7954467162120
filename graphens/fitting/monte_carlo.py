"""Maximum likelihood by Monte Carlo: move the couplings until the mean of each term is the data's.

With unobserved pairs the data's value is itself a mean, over the ways to fill them in.

Far away, Newton's steps are kept within a region of trust. Once a test finds the mean near the
data, the last step maximises the likelihood of the reweighted draws.
"""

import math

import numpy as np

from graphens.arguments import Array
from graphens.autocorrelation import integrated_time, split
from graphens.engine.traits import traits_of
from graphens.errors import ConvergenceWarning, warn
from graphens.fitting.draws import CHAINS, Chains, Draws
from graphens.fitting.newton import maximized, observed_information, tilted_moments
from graphens.fitting.phases import refuse_degenerate, require_one_phase, warn_if_metastable
from graphens.fitting.pseudo import Regression, Solution

_DRAWS = 48  # of each chain in a round, at the least; cheap ones get more
_STEPS_PER_ROUND = 10**5
_MAX_ROUNDS, _MAX_EXPLOSIONS, _MAX_STEPS, _MAX_SWEEPS = 80, 4, 3 * 10**8, 10**4
# The test: the mean lies within this many standard deviations of the data, but for its own error.
_NEAR, _FAR = 0.3, 30
# Independent draws behind the result: these make its error 0.08 standard errors.
# Where they cost little there are more.
_EFFECTIVE, _MAX_EFFECTIVE, _CHEAP_STEPS = 160, 10_000, 10**6
# Shares of the information that unobserved pairs take. Up to the first, more draws make up for it.
# Beyond the second, if so many draws show it, the observed pairs say too little.
_MUCH_LOST, _ALL_LOST, _SURE = 0.9, 0.93, 4000


def solved(chains: Chains, regression: Regression) -> tuple[Solution, Draws | None]:
    """And the last draws, if it converged in a phase that has no competitor."""
    terms, starts = chains.terms, [chains.start] * CHAINS
    theta, escape = regression.start(np.ones(len(terms.names), bool))
    floor = regression.information(theta) if chains.has_floor else np.zeros((len(theta),) * 2)
    best, thin, radius, explosions = None, chains.sweep, 4.0, 0
    budget = max(_MAX_STEPS, _MAX_SWEEPS * chains.sweep)
    for _ in range(_MAX_ROUNDS):
        count = max(_DRAWS, min(_STEPS_PER_ROUND // (CHAINS * thin), 1024))
        draws = _settled(chains, chains.draw(theta, starts, count, thin, count // 3))
        if draws.has_exploded and (explosions := explosions + 1) == _MAX_EXPLOSIONS:
            refuse_degenerate(chains, "chains fall short of the data, or else grow far denser")
        if not draws.has_exploded and best is None and draws.rows.any(axis=0).all():
            terms.require_variation(draws.rows)
        if not draws.has_exploded and _is_near(draws):
            _require_variation(chains, draws, escape)
            if draws.effective >= _wanted(draws) and (solution := _reweighted(chains, draws)):
                return solution, None if warn_if_metastable(chains, draws) else draws
        if not draws.has_exploded and (best is None or _has_gained(best, draws)):
            radius *= 2.5 if best and draws.distance > best.distance / 4 else 1
            best, starts = draws, list(map(list, draws.lasts))
            thin = math.ceil(thin * (min(max(draws.tau / 4, 1), 3) if draws.distance < _FAR else 1))
        elif best is None:  # begin again where edges are independent
            theta = regression.start(terms.are_pairwise & (explosions == 1))[0]
            continue
        else:
            radius = min(radius, best.newton_step(floor)[1]) / 3
            if draws.has_exploded and chains.has_floor:  # the last graphs may have been on the way
                starts = [chains.start] * CHAINS
        step, length = best.newton_step(floor)
        theta = best.theta + step * min(1, radius / max(length, 1e-9))
        if chains.steps > budget:
            break
    return _given_up(chains, best, explosions), None


def _is_near(draws: Draws) -> bool:
    from scipy.special import chdtri

    noise = math.sqrt(chdtri(len(draws.theta), 0.05) / draws.effective)
    return (
        draws.distance <= _NEAR + noise * math.sqrt(1 + min(draws.information.lost, 1))
        and noise < 1
    )


def _wanted(draws: Draws) -> float:
    """Independent draws. The information is a difference of two estimates, and so needs more."""
    return _EFFECTIVE / (1 - min(draws.information.lost, _MUCH_LOST)) ** 2


def _settled(chains: Chains, draws: Draws) -> Draws:
    """More draws at the same couplings, for as long as they pass the test and are too few."""
    for _ in range(6):
        if draws.has_exploded or not _is_near(draws):
            break
        if draws.information.lost > _ALL_LOST and draws.effective > _SURE:
            chains.terms.refuse_uninformed(draws.information.direction)
        cheap = min(_CHEAP_STEPS / (draws.thin * draws.tau), _MAX_EFFECTIVE)
        if (shortfall := max(_wanted(draws), cheap) / draws.effective) <= 1:
            break
        draws = chains.more(draws, math.ceil(draws.excess.shape[1] * min(1.15 * shortfall - 1, 3)))
    return draws


def _has_gained(old: Draws, new: Draws) -> bool:
    """Whether the likelihood rose, by the trapezoid rule on its slope, or fell within the noise."""
    step = new.theta - old.theta
    slopes = -(old.rows @ step), -(new.rows @ step)
    noise = slopes[0].std() / math.sqrt(old.effective)
    return bool(slopes[0].mean() + slopes[1].mean() > -4 * noise)


def _require_variation(chains: Chains, draws: Draws, escape: Array | None) -> None:
    """A term that no draw varies may yet be at its extreme, as the pseudo-likelihood then says."""
    setting = chains.parts.networks[0].base.law.setting
    is_fixed = np.count_nonzero(draws.rows, axis=0) == 0
    if escape is not None and is_fixed[i := int(abs(escape).argmax())]:
        is_of_degrees = traits_of(chains.terms.statistics[i]).depends_on == "degrees"
        if not setting.degrees or (chains.terms.observed[i] == 0 and not is_of_degrees):
            chains.terms.refuse_boundary(escape)
    chains.terms.require_variation(draws.rows)


def _reweighted(chains: Chains, draws: Draws) -> Solution | None:
    """None if the data do not lie well inside the draws."""
    scaled = draws.rows / draws.scales
    imputed = draws.imputed.reshape(scaled.shape) / draws.scales

    def likelihood(shift: Array) -> tuple[float, Array, Array]:
        whole, given = (tilted_moments(x, x @ shift) for x in (scaled, imputed))
        information = observed_information(whole[3], given[3], _ALL_LOST)
        return given[0] - whole[0], given[2] - whole[2], information.matrix

    def scores(rows: Array, shift: Array) -> Array:
        _, probabilities, mean, _ = tilted_moments(rows, rows @ shift)
        return len(rows) * probabilities[:, None] * (rows - mean)

    optimum = maximized(likelihood, np.zeros(len(draws.theta)))
    if optimum.escape is not None:
        heights = scaled @ optimum.escape / abs(optimum.escape).max()
        if np.mean(abs(heights) < 1e-3) > 0.7:
            chains.terms.refuse_boundary(optimum.escape)
        return None
    inverse = np.linalg.inv(optimum.information)
    influence = (scores(scaled, optimum.theta) - scores(imputed, optimum.theta)) @ inverse
    tau = integrated_time(split(influence.reshape(draws.excess.shape))).clip(min=1)
    errors = np.sqrt(influence.var(axis=0) * tau / len(scaled))
    if (errors > 0.09 * np.sqrt(inverse.diagonal())).any():
        return None
    theta = draws.theta + optimum.theta / draws.scales
    return Solution(theta, inverse / np.outer(draws.scales, draws.scales), errors / draws.scales)


def _given_up(chains: Chains, best: Draws | None, explosions: int) -> Solution:
    if best is None or (explosions and best.distance > 3):
        refuse_degenerate(chains, "chains fall short of the data, or else grow far denser")
    require_one_phase(chains, best)
    warn(
        f"the fit did not converge in {chains.steps:.2g} steps: the model's mean is "
        f"{best.distance:.2g} standard deviations from the data, by {best.effective:.0f} "
        "independent draws. Use fewer terms or milder ones, or give the ensemble better moves",
        ConvergenceWarning,
    )
    covariance = np.linalg.inv(best.information.matrix) / np.outer(best.scales, best.scales)
    errors = np.sqrt(covariance.diagonal() * (1 / best.effective + best.distance**2))
    return Solution(best.theta, covariance, errors, converged=False)
