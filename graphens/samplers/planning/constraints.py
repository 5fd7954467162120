"""Whether the constraints of a law are met so often that rejection is the fastest way."""

from collections.abc import Callable, Iterator

from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.samplers.kinds.rejection import Rejection
from graphens.samplers.kinds.sampler import ChainSampler, Sampler
from graphens.samplers.planning.chain_plan import metropolis
from graphens.samplers.running.trials import trial_seed
from graphens.weights.connected import Connected
from graphens.weights.questions import is_constraint, runs_users_change

# With fewer edges a chain takes only milliseconds, and it can pass through forbidden graphs.
_MIN_EDGES = 100
# A bound may be all that keeps a graph with free edges small. Beyond this, none is drawn without.
_MAX_FREE_EDGES = 10**6
# A chain costs as much as some tens of exact draws, so one success in six is enough.
_TRIES, _SUCCESSES = 12, 2
# A component that a swap cuts off a random graph is exponentially unlikely to be large.
LEAST_SIZES = 12, 48
# The full search visits about 2√n nodes, so a limit pays on graphs with this many times its square.
_NODES_PER_SQUARE = 4
_SETTLING_SWEEPS, _LOOKS = 8, 4  # of a trial chain; all its looks, a sweep apart, must be connected


def rejection_for(law: Law, plan: Callable[[Law], Sampler]) -> tuple[Rejection, Sampler] | None:
    """And the sampler of the inner law. `plan` gives that of a law without constraints."""
    factors = law.weight.as_factors() if law.weight else ()
    if not factors or not all(is_constraint(f) and not runs_users_change(f) for f in factors):
        return None
    if law.unweighted_edges < _MIN_EDGES or law.setting.pinned or law.runaway:
        return None
    is_connected = [type(factor) for factor in factors] == [Connected]
    if law.own_factors and law.unweighted_edges > _MAX_FREE_EDGES and not is_connected:
        return None
    _ = law.forbids  # a constraint that does not fit is an error
    free = Rejection(law)
    if (sampler := plan(free.inner)).route == "direct" and _are_often_kept(free, sampler):
        return free, sampler
    if not is_connected or law.own_factors:
        return None
    for size in LEAST_SIZES:
        if law.space.n >= _NODES_PER_SQUARE * size**2:
            local = Rejection(law, size)
            chain = metropolis(local.inner)
            if all(local.keeps(look).all() for look in _looks(chain)):
                return local, chain
    return None


def _are_often_kept(rejection: Rejection, sampler: Sampler) -> bool:
    kept = 0
    for batch in sampler.stream(_TRIES, trial_seed()).batches():
        if (kept := kept + int(rejection.keeps(batch).sum())) >= _SUCCESSES:
            return True
    return False


def _looks(sampler: ChainSampler) -> Iterator[Batch]:
    chain = sampler.chain(trial_seed())
    chain.advance(_SETTLING_SWEEPS * chain.sweep)
    return (chain.record(1, chain.sweep) for _ in range(_LOOKS))
