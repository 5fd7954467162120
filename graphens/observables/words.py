"""Statistics as a paper names them."""

from collections.abc import Iterable, Mapping
from typing import Any

from graphens.formatting import listed
from graphens.observables.lookup import AnyObservable, description_of
from graphens.results.provenance import cited


def statistic_in_words(statistic: AnyObservable, name: Any = None) -> str:
    """`name` is the user's for it, which serves only for a statistic of their own."""
    if description := description_of(statistic):
        source = cited(description.source) if description.source else ""
        if description.words.endswith(")") and source:  # one pair of brackets for both
            return f"{description.words[:-1]}; {source[2:]}"
        return description.words + source
    name = str(statistic.__name__ if name is None else name).partition("(")[0]
    return "a statistic of our own" if name == "<lambda>" else f"our own statistic “{name}”"


def statistics_in_words(statistics: Mapping[Any, AnyObservable]) -> str:
    return listed([statistic_in_words(x, name) for name, x in statistics.items()])


def assumed_of(statistics: Iterable[AnyObservable]) -> str:
    """A sentence, if some are the user's."""
    if all(map(description_of, statistics)):
        return ""
    return "We assume that our own statistics are implemented correctly."


def label_of(statistic: AnyObservable) -> str:
    if not (description := description_of(statistic)):
        return statistic.__name__
    return description.label or statistic.__name__.replace("_", " ")
