"""Which relabellings of the nodes keep a law's constraint, and what they do to a graph."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law

_MAX_WORK = 3 * 10**7  # nodes and edges read, in telling nodes apart one at a time


def node_classes(law: Law) -> Array:
    """Nodes of one class may change places."""
    nodes = np.arange(law.space.n)
    if law.setting.is_fixed:
        return nodes
    columns = [nodes < law.space.first_target, (nodes + 1) * np.isin(nodes, law.pinned)]
    columns += (law.setting.degrees or ())[1:]
    labels = (np.asarray(getattr(move, "labels", ())) for move, _ in law.moves or ())
    columns += [x for x in labels if x.shape == nodes.shape]
    marks = np.sum([_mixed(column, k) for k, column in enumerate(columns)], axis=0)
    return np.unique(marks, return_inverse=True)[1]


def relabelled(batch: Batch, classes: Array, rng: np.random.Generator) -> Batch:
    """Each graph by its own uniform permutation within the classes."""
    keys = rng.random((len(batch), len(classes)))
    shuffled = np.lexsort((keys, np.broadcast_to(classes, keys.shape))).astype(np.int32)
    names = shuffled[:, np.argsort(np.argsort(classes, kind="stable"))]
    spins = None if batch.spins is None else np.take_along_axis(batch.spins, names.argsort(), 1)
    return replace(batch, edges=names[batch.owners[:, None], batch.edges], whole=(), spins=spins)


def log_relabellings(classes: Array) -> float:
    sizes, repeats = np.unique(np.unique(classes, return_counts=True)[1], return_counts=True)
    return sum(k * math.lgamma(size + 1) for size, k in zip(sizes.tolist(), repeats.tolist()))


def _mixed(values: Array, salt: int = 0) -> Array:
    x = (np.asarray(values).astype(np.uint64) + np.uint64(salt + 1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
    return x ^ x >> np.uint64(29)


def _distinct(marks: Array) -> int:
    """Sorting is several times as fast as `np.unique`, which hashes."""
    return int(np.count_nonzero(np.diff(np.sort(marks)))) + min(len(marks), 1)


def _around(marks: Array, edges: Array, directed: bool) -> Array:
    """For each node, a sum over its neighbours."""
    sums = np.zeros(len(marks), np.uint64)
    np.add.at(sums, edges[:, 0], _mixed(marks)[edges[:, 1]])
    np.add.at(sums, edges[:, 1], _mixed(marks, directed)[edges[:, 0]])
    return sums


class Shape(NamedTuple):
    log_labellings: float  # never too high, and exact if `is_certain`
    is_certain: bool  # whether twins alone explain its symmetry, as in cliques and stars
    mark: int | None  # graphs with the same one have the same shape; None if that took too long


def shape_of(state: Microstate, classes: Array, directed: bool, choices: float = math.inf) -> Shape:
    """By colour refinement. Twins are merged; where others look alike, one is singled out.

    After so many `choices` of a node to single out, it settles for a lower bound.
    """
    edges, spins, signs = state.edges, state.spins, state.signs
    is_loop = edges[:, 0] == edges[:, 1]
    colors = _mixed(classes) + _mixed(np.bincount(edges[is_loop, 0], minlength=len(classes)), 1)
    if len(spins):
        colors += _mixed(spins.astype(np.int64), 5)
    if len(signs):  # then the graph is fixed, and all nodes differ
        colors += _mixed(2 * np.arange(len(signs)) + (signs > 0), 6).sum()
    edges, log, is_certain, work = edges[~is_loop], log_relabellings(classes), True, 0
    while _distinct(colors) < len(colors):
        work += 1000 + len(colors) + len(edges)
        if choices < 0 or work > _MAX_WORK + 40 * len(classes):
            return Shape(max(log - log_relabellings(colors), 0), False, None)
        ids = _mixed(np.arange(len(colors)), 2)
        apart = colors + _around(ids, edges, directed)
        joined = apart + _mixed(ids) + _mixed(ids, 1) * np.uint64(directed)
        for kind, twins in enumerate((apart, joined)):
            _, kept, sizes = np.unique(twins, return_index=True, return_counts=True)
            if len(kept) < len(colors):
                log -= log_relabellings(twins)
                numbers = np.full(len(colors), -1)
                numbers[kept] = np.arange(len(kept))
                edges = numbers[edges[(numbers[edges] >= 0).all(axis=1)]]
                colors = _mixed(colors[kept] + _mixed(sizes, 3 + kind))
                break
        else:
            finer = _mixed(colors + _around(colors, edges, directed))
            _, first, sizes = np.unique(colors, return_index=True, return_counts=True)
            if _distinct(finer) == len(first):
                cell = int((sizes > 1).argmax())
                finer[first[cell]] ^= np.uint64(1)
                log, is_certain, choices = log - math.log(sizes[cell]), False, choices - 1
            colors = finer
    mark = _mixed(colors + _around(colors, edges, directed)).sum()
    return Shape(max(log, 0.0), is_certain, int(mark))
