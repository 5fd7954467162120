"""Tempering of the ±1 glass on a cubic lattice, with swaps and overlaps after each sweep."""

import os
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import graphens as ge
from benchmarks.timing import Race, timed

_TEMPERATURES, _REPLICAS = np.geomspace(1.0, 2.0, 12), 2
_FLIPS = 10**8  # in one job


def _ours(side: int, sweeps: int) -> None:
    lattice = ge.construct.lattice([side] * 3, periodic=True)
    sample = ge.models.RandomBonds(lattice, "bimodal").sample(seed=1)
    ladder = [
        ge.Spins(sample, ge.weights.Ising(1 / t, bonds="weight"), replicas=_REPLICAS)
        for t in _TEMPERATURES
    ]
    with warnings.catch_warnings(action="ignore"):  # so short a run is not in equilibrium
        ge.temper(
            ladder,
            ["spin_overlap", "link_overlap"],
            chains=1,
            draws=sweeps,
            thin=sample.n,
            burn_in=0,
            seed=1,
            workers=1,
            progress=False,
        )


def _peapods(side: int, sweeps: int) -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"
    import peapods

    model = peapods.Ising((side,) * 3, "bimodal", _TEMPERATURES, _REPLICAS)
    model.sample(sweeps, pt_interval=1, warmup_ratio=0)


def races() -> Iterator[Race]:
    for side in (6, 16):
        each = side**3 * len(_TEMPERATURES) * _REPLICAS
        sweeps = _FLIPS // each
        ours, theirs = (
            timed(partial(job, side, sweeps), sweeps * each) for job in (_ours, _peapods)
        )
        yield Race(f"tempering of the ±1 glass, L = {side}, a flip", ours, {"peapods": theirs}, 3)
