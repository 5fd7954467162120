"""What a fit says of its data and its method: under its table, and in a paragraph for a paper."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphens.analysis.comparison import graph_in_words
from graphens.fitting.fitted import Settled
from graphens.fitting.networks import Network
from graphens.fitting.phases import SEARCHED
from graphens.fitting.pseudo import Solution
from graphens.fitting.terms import Terms
from graphens.formatting import counted
from graphens.observables.words import assumed_of
from graphens.results.provenance import Provenance, cited
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import provenance_of


class Route(NamedTuple):
    """How a fit was found."""

    method: str  # as in `Fit`
    solution: Solution
    sampler: Sampler | None = None  # of the first network that has chains
    settled: Settled | None = None
    is_listed: bool = False  # whether some sums ran over all graphs


def base_of(networks: Sequence[Network]) -> str:
    first = repr(networks[0].base)
    return first if len(networks) == 1 else f"{first}, for the first graph"


def notes_on(networks: Sequence[Network]) -> tuple[str, ...]:
    notes = [f"{len(networks)} graphs share the coefficients"] if len(networks) > 1 else []
    if unobserved := _unobserved(networks):
        notes.append(f"{unobserved}, taken as missing at random; the observed values omit them")
    return tuple(notes)


def _unobserved(networks: Sequence[Network]) -> str:
    count = sum(len(network.unobserved) for network in networks)
    if not count:
        return ""
    pairs = count + sum(network.observed_pairs for network in networks)
    return f"{count} of {pairs} pairs {'is' if count == 1 else 'are'} unobserved"


def _data_in_words(networks: Sequence[Network]) -> str:
    first = networks[0].graph
    if len(networks) == 1:
        return graph_in_words(first)
    kind = (
        "directed" if first.directed else "undirected" if first.bipartite is None else "bipartite"
    )
    low, high = (pick(network.graph.n for network in networks) for pick in (min, max))
    sizes = f"{low} to {high}" if low < high else f"{low}"
    edges = counted(sum(network.graph.m for network in networks), "edge")
    return f"{len(networks)} {kind} networks of {sizes} nodes, with {edges} in all"


def _on_data(networks: Sequence[Network], route: Route) -> list[str]:
    found = []
    if len(networks) > 1:
        found.append(
            "The networks were taken to be independent and to share the coefficients, so the "
            f"likelihood is the product of theirs{cited('several_graphs')}."
        )
    if unobserved := _unobserved(networks):
        unobserved = unobserved.replace(" is ", " was ").replace(" are ", " were ")
        how = (
            "we summed the probability over their states, which gives the likelihood of the "
            f"observed pairs{cited('unobserved_pairs')}"
        )
        if route.method == "pseudo":
            how = "we left them out, and took them to have no edge in the change statistics"
        found.append(
            f"In all, {unobserved}. We assumed that they are missing at random, and {how}."
        )
    return found


def _on_method(route: Route) -> tuple[str, str]:
    """Of the coefficients, and of their errors."""
    errors = "Standard errors are from the inverse of the Fisher information."
    if route.method == "pseudo":
        how = f"maximum pseudo-likelihood{cited('pseudo_likelihood')}"
        errors = "Standard errors are those of that logistic regression, and ignore the dependence."
    elif route.method == "mle":
        how = f"Monte Carlo maximum likelihood{cited('mcmc_mle')}"
        how += ", with exact sums where those had few graphs" if route.is_listed else ""
    elif route.is_listed:
        how = "maximum likelihood, with exact sums over all graphs"
    else:
        how = "maximum likelihood, which for independent edges is a logistic regression"
    return f"The coefficients were estimated by {how}.", errors


def described(
    networks: Sequence[Network], terms: Terms, route: Route, seed: np.random.SeedSequence
) -> Provenance:
    made = provenance_of(networks[0].base, route.sampler, seed if route.sampler else None)
    method, errors = _on_method(route)
    searched = ""
    if route.settled and sum(not x.is_imputed for x in route.settled.parts.chains) > SEARCHED:
        searched = f"Other phases were sought for the {SEARCHED} largest networks."
    whose = " of the first network" if len(networks) > 1 else ""
    return made.saying(searched, errors).opening(
        f"We fitted an exponential random graph model{cited('maxent')} to "
        f"{_data_in_words(networks)}, with {'terms' if len(terms.names) > 1 else 'a term'} for "
        f"{terms.words}.",
        f"The reference distribution{whose} was {made.law}.",
        *_on_data(networks, route),
        method,
        assumed_of(terms.statistics),
    )
