"""The runs behind the joint density of two statistics: learning a bias, then counting under it."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.chains.metropolis import Metropolis
from graphens.control import Control, Variables
from graphens.graph.configuration import Microstate
from graphens.jobs.workers import Runner
from graphens.results.provenance import Provenance, cited
from graphens.rng.generator import new_rng
from graphens.rng.seeds import child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.phases.polynomials import OUT_OF_RANGE
from graphens.thermodynamics.density_counts import MIN_ROUND_TRIPS, step_budget
from graphens.thermodynamics.density_table import normalized
from graphens.thermodynamics.flat_histogram import BLOCKS_PER_CHAIN, Budget
from graphens.thermodynamics.flattening import Axis
from graphens.thermodynamics.joint_bias import RATE, TOP, TRIPS, JointBias
from graphens.thermodynamics.joint_table import JointDensity
from graphens.thermodynamics.known_graphs import ordered_states

# The bias decides only how large the errors are, so these three are judgements of efficiency.
_RAISE = 4.0  # what a stage adds to the mean entry of the grid
_SETTLED = 0.9  # the share of the known cells that a stage must visit before the rate is halved
_LAST_RATE = 2**-9
_MARGIN = 8  # cells around those that were seen, where the counting may still find values
_END_SHARE = 0.02  # of the cells, at each end of a round trip


class Grid(NamedTuple):
    corner: Array  # the bins of its first cell
    logs: Array  # 0 at the highest; a cell that was not seen has that of the nearest one
    is_inner: Array  # whether a cell was seen, and lies above the floor
    last: Microstate
    steps: int


@dataclass(frozen=True)
class JointWalk:
    sampler: MetropolisSampler
    axes: tuple[Axis, Axis]
    floor: float
    depth: float  # of the walk, a little beyond the floor

    def bins(self, state: Microstate) -> Array | None:
        """None if the state is not allowed."""
        values = [axis.value(self.sampler.law.template, state) for axis in self.axes]
        if not all(axis.holds(x) for axis, x in zip(self.axes, values)):
            return None
        return np.array([axis.bin_of(x) for axis, x in zip(self.axes, values)])

    def _chain(
        self, grid: Grid | None, start: Microstate, seed: np.random.SeedSequence, control: Control
    ) -> tuple[Metropolis, JointBias]:
        setting = replace(self.sampler.dynamics.setting, nodes=self.sampler.law.template)
        bias = JointBias(self.axes, setting, self.depth)
        if grid:
            bias.freeze(grid.corner, grid.logs, _ends(grid.is_inner))
        biased = self.sampler.times(control.keep("bias", bias))
        return control.keep("chain", biased.chain_from(start, new_rng(seed))), bias

    def learn(
        self, start: Microstate, seed: np.random.SeedSequence, budget: Budget, control: Control
    ) -> Grid:
        """Wang and Landau's stages. Some corners are nearly out of reach, so none waits for all."""
        chain, bias = self._chain(None, start, seed, control)
        at = control.keep("stage", Variables(end=budget.stage))
        while bias.walk[RATE] >= _LAST_RATE and chain.steps < budget.most:
            chain.advance_to(at.end, control.poll)
            # A cell's count is 1 from its first visit on, and more if this stage came there.
            seen, met = np.count_nonzero(bias.visits), np.count_nonzero(bias.visits > 1)
            if met >= _SETTLED * seen:
                bias.walk[RATE] /= 2
            else:
                seen *= 2  # a longer stage, at the same rate
            np.minimum(bias.visits, 1, out=bias.visits)
            control.progress = np.log(bias.walk[RATE]) / np.log(_LAST_RATE / 2)
            length = max(int(_RAISE * seen / bias.walk[RATE]), budget.stage, at.end // 4)
            at.end = min(at.end + length, budget.most)
        return self._grid(bias, chain)

    def _grid(self, bias: JointBias, chain: Metropolis) -> Grid:
        from scipy.ndimage import distance_transform_edt

        is_seen = bias.shaped(bias.visits) > 0
        cells = np.argwhere(is_seen)
        box = tuple(map(slice, cells.min(axis=0), cells.max(axis=0) + 1))
        is_seen = np.pad(is_seen[box], _MARGIN)
        logs = np.pad(bias.shaped(bias.logs)[box], _MARGIN) - bias.walk[TOP]
        nearest = distance_transform_edt(~is_seen, return_distances=False, return_indices=True)
        logs = np.maximum(logs[tuple(nearest)], -self.depth)
        corner = bias.corner + cells.min(axis=0) - _MARGIN
        return Grid(corner, logs, is_seen & (logs > self.floor), chain.configuration, chain.steps)

    def count(
        self,
        grid: Grid,
        start: Microstate,
        block: int,
        seed: np.random.SeedSequence,
        control: Control,
    ) -> tuple[Array, Array, float]:
        """A histogram of each block, the sums of the values in each cell, and the round trips."""
        chain, bias = self._chain(grid, start, seed, control)
        at = control.keep("blocks", Variables(histograms=[]))
        while (done := len(at.histograms)) <= BLOCKS_PER_CHAIN:  # the first block is the burn-in
            control.progress = done / (BLOCKS_PER_CHAIN + 1)
            chain.advance_to((done + 1) * block, control.poll)
            at.histograms = [*at.histograms, bias.visits.copy()]
            bias.visits[:] = 0
            if not done:
                bias.sums[:] = 0
        return np.array(at.histograms[1:]), bias.sums.reshape(-1, 2), float(bias.walk[TRIPS])


def _ends(is_inner: Array) -> Array:
    """0 and 1 for the cells at the two ends of the diagonal, and -1 for the others."""
    along = np.add.outer(*(np.arange(size) / size for size in is_inner.shape))
    low, high = np.quantile(along[is_inner], [_END_SHARE, 1 - _END_SHARE])
    return np.select([along <= low, along >= high], [0, 1], -1)


def joint_density(
    walk: JointWalk,
    names: tuple[str, str],
    words: str,
    first: Microstate,
    steps: int | None,
    chains: int,
    made: Provenance,
    runner: Runner,
) -> tuple[JointDensity, str | None]:
    """The result, and a diagnostic if it cannot be trusted."""
    least, most = min(step_budget(axis.meter) for axis in walk.axes)
    budget = Budget((steps or least) // 128, max(most, steps or 0))
    grid = Grid(
        *runner.run({"learning": partial(walk.learn, first, child(runner.seed, 1), budget)})[0]
    )
    known = {}
    for name, state in ordered_states(walk.sampler.law, first):
        with contextlib.suppress(*OUT_OF_RANGE), np.errstate(all="ignore"):
            if (bins := walk.bins(state)) is not None:
                known[name] = bins - grid.corner, state
    ordered = [state for cell, state in known.values() if _holds(grid.is_inner, cell)]
    starts = [
        ordered[i // 2 % len(ordered)] if i % 2 and ordered else grid.last for i in range(chains)
    ]
    block = (steps or max(4 * grid.steps, least)) // (chains * BLOCKS_PER_CHAIN) + 1
    jobs = {
        str(i): partial(walk.count, grid, start, block, child(runner.seed, 2 + i))
        for i, start in enumerate(starts)
    }
    histograms, sums, trips = zip(*runner.run(jobs))
    made = made.saying(
        f"A Wang-Landau run{cited('wang_landau')} learnt a bias that flattens the joint histogram "
        f"of {words}. With that bias fixed{cited('multicanonical')}, {chains} chains of "
        f"{block * BLOCKS_PER_CHAIN} moves gave their distribution, and errors from blocks."
    )
    counts = np.concatenate(histograms)
    density = _density(walk, grid, names, counts, np.sum(sums, axis=0), int(sum(trips)), made)
    is_counted = counts.sum(axis=0).reshape(grid.logs.shape) > 0
    cells = {name: cell for name, (cell, _) in known.items()}
    return density, _diagnose(walk, grid, is_counted, cells, trips)


def _holds(cells: Array, cell: Array) -> bool:
    return bool((cell >= 0).all() and (cell < cells.shape).all() and cells[tuple(cell)])


def _density(
    walk: JointWalk,
    grid: Grid,
    names: tuple[str, str],
    counts: Array,
    sums: Array,
    trips: int,
    made: Provenance,
) -> JointDensity:
    places = np.flatnonzero(counts.any(axis=0))
    counts, totals = counts[:, places], counts.sum(axis=0)[places]
    logs = np.log(totals) + grid.logs.ravel()[places]
    logs -= normalized(logs)[0]
    widths = tuple(axis.width for axis in walk.axes)
    values = np.column_stack(np.unravel_index(places, grid.logs.shape)) + grid.corner
    if any(widths):
        values = sums[places] / totals[:, None]
    # A cell that most blocks missed has no reliable error, and may have neighbours that all missed.
    is_border = (logs < walk.floor) | (np.count_nonzero(counts, axis=0) < len(counts) / 4)
    for own, axis in zip(values.T, walk.axes):
        is_border |= (abs(own[:, None] - axis.bounds) < (axis.width or 1)).any(axis=1)
    scatter = counts / counts.mean(axis=0)
    return JointDensity(names, values, logs, trips, scatter, is_border, widths, provenance=made)


def _diagnose(
    walk: JointWalk,
    grid: Grid,
    is_counted: Array,
    known: dict[str, Array],
    trips: tuple[float, ...],
) -> str | None:
    advice = "so its errors cannot be trusted; raise steps or min_probability, or give bounds"
    if min(trips) * len(trips) < MIN_ROUND_TRIPS and grid.is_inner.sum() > 1:
        return f"one chain of the walk made only {int(min(trips))} round trips, {advice}"
    if (share := is_counted[grid.is_inner].mean()) < _SETTLED:
        return f"the walk counted only {share:.0%} of the values that it had found, {advice}"
    cells = np.argwhere(is_counted)
    for name, cell in known.items():
        nearest = cells[(abs(cells - cell) / is_counted.shape).sum(axis=1).argmin()]
        if (nearest != cell).any() and grid.logs[tuple(nearest)] > walk.floor:
            return (
                f"values were missed, which may lie above the floor: the walk never reached those "
                f"of {name}. Raise steps, or give bounds"
            )
    return None
