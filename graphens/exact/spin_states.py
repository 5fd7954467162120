"""Listing all the spins and signs of each of some graphs."""

import itertools
import math

import numpy as np

from graphens.arguments import Array
from graphens.exact.size import about, check_size, too_large
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.laws.state_variables import variable_kinds


def dressed_in_all_ways(law: Law, graphs: Batch, limit: int) -> Batch:
    if not law.setting.variables:
        return graphs
    if (log := law.log_arrangements + math.log(len(graphs))) > math.log(10**3 * limit):
        raise too_large(about(log), limit)
    ways = round(math.exp(law.log_arrangements))
    check_size(ways * len(graphs), ways * (len(graphs.edges) + law.space.n * len(graphs)), limit)
    kinds = zip(variable_kinds(law.setting.variables), law.first_variables)
    spins, signs = (_arrangements(*kind, start) for kind, start in kinds)
    which, i, j = np.indices((len(graphs), len(spins), len(signs))).reshape(3, -1)
    return graphs.take(which).with_variables(spins[i], signs[j])


def _arrangements(values: tuple[int, ...], is_kept: bool, start: Array) -> Array:
    """A row for each. With `is_kept`, they have the numbers of `start`."""
    if not values:
        return start[None].astype(np.int8)
    if not is_kept:
        digits = np.arange(len(values) ** len(start))[:, None]
        return np.array(values, np.int8)[
            digits // len(values) ** np.arange(len(start)) % len(values)
        ]
    rows = np.zeros((1, 0), np.int8)
    for value, count in zip(*np.unique(start, return_counts=True)):  # put in among those so far
        size = rows.shape[1] + count
        places = np.array(list(itertools.combinations(range(size), size - count)), int)
        longer = np.full((len(places), len(rows), size), value, np.int8)
        np.put_along_axis(longer, places[:, None], rows[None], axis=2)
        rows = longer.reshape(-1, size)
    return rows
