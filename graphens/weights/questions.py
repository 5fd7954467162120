"""What the planner asks about a weight.

Each question has an answer here that is safe for any weight. A built-in weight that knows a better
one has an attribute of the same name.
"""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from graphens.arguments import Array
from graphens.engine.setting import Setting
from graphens.engine.traits import is_users
from graphens.graph.batch import Batch
from graphens.space import Space
from graphens.weights.base import WeightBase

P = ParamSpec("P")
T = TypeVar("T")
Question = Callable[Concatenate[WeightBase, P], T]


def _question(default: Question[P, T]) -> Question[P, T]:
    @functools.wraps(default)
    def ask(weight: WeightBase, /, *arguments: P.args, **keywords: P.kwargs) -> T:
        # A user's class may use the same name for something else.
        ours = (cls for cls in type(weight).__mro__ if cls.__module__.startswith("graphens."))
        own: Any = next((vars(c)[ask.__name__] for c in ours if ask.__name__ in vars(c)), default)
        return own(weight, *arguments, **keywords) if callable(own) else own

    return ask


@_question
def is_constraint(weight: WeightBase) -> bool:
    """Whether it is only ever 0 or 1."""
    return False


@_question
def guides_search(weight: WeightBase) -> bool:
    """Whether its `for_chain` can put a penalty or an ordinary value in place of its zeros."""
    return False


@_question
def runs_users_change(weight: WeightBase) -> bool:
    """Whether a user's code evaluates its edits, so that chains must audit it."""
    return is_users(weight)


@_question
def as_tilts(weight: WeightBase) -> list[tuple[Any, float]]:
    """Terms (statistic, theta) whose sum is ln W. A weight that is no tilt is its own term."""
    return [(weight, 1.0)]


@_question
def spin_couplings(weight: WeightBase) -> Array:
    """Of `alignment` and of `agreement` in ln W, from which clusters are built."""
    return np.zeros(2)


@_question
def batch_violations(weight: WeightBase, batch: Batch) -> Array:
    """What a search with a penalty of 1 charges each graph: by default, for each zero term."""
    without, charged = (weight.batch_log_weights(replace(batch, log_zero=x)) for x in (0, -1))
    return np.round(without - charged)


@_question
def bars_few(weight: WeightBase, space: Space) -> bool:
    """For a weight of pairs: whether short rings of edges get round its zeros."""
    return False


@_question
def allows_degrees(
    weight: WeightBase, setting: Setting, side: int, outgoing: Array, incoming: Array
) -> Array:
    """Whether a node may have these degrees. Undirected ends may count as either."""
    return np.ones(len(outgoing), bool)


@_question
def most_edges_in(weight: WeightBase, setting: Setting) -> int:
    """No graph with more edges has any weight."""
    return setting.max_edges
