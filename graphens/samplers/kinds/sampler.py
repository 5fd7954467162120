"""A sampler: the value that says how a law is drawn."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from graphens.chains.markov import MarkovChain
from graphens.direct.exact import Exact
from graphens.formatting import Rows, Tabular, percent
from graphens.results.provenance import cited
from graphens.rng.generator import Rng, new_rng
from graphens.rng.seeds import PILOT_SEED, child
from graphens.samplers.running.streams import ChainStream, DirectStream, Stream

CHOSEN = "the user's start, which settles the phase"


class Map(Protocol):
    """It turns the graphs of a simpler law into those of the one that is wanted."""

    name: str
    sentence: str
    inner: Any  # the simpler law

    def stream(self, source: Stream, seed: np.random.SeedSequence) -> Stream: ...


class Report(NamedTuple):
    """What chains did."""

    accepted: int = 0
    attempted: int = 0
    barred: int = 0  # how often a user's weight was found to have zeros

    @classmethod
    def of(cls, chain: MarkovChain | None) -> "Report":
        return cls(*chain.counts, len(chain.audit())) if chain else cls()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sampler(Tabular, ABC):
    """How a law is drawn. `model.sampler` gives it, and it prints as a table."""

    rule: str = ""  # that chose it
    maps: tuple[Map, ...] = ()
    burn_in: int = 0  # with `thin`, these are 0 until it is tuned
    thin: int = 0
    diagnostics: tuple[str, ...] = ()  # each is a warning whenever it is used

    @property
    @abstractmethod
    def route(self) -> str:
        """Whether draws are "direct", or come from a "chain" or from Curveball "trades"."""

    @property
    def moves(self) -> dict[str, float]:
        """The share of the steps that each move gets, by name."""
        return {}

    @property
    def reach(self) -> str:
        """Whether it is "proved" or "unproved" that every graph of the law can be drawn."""
        return "proved"

    @property
    def is_quenched(self) -> bool:
        """Whether each chain stays on a graph of its own."""
        return False

    @property
    def is_ordered(self) -> bool:
        """Whether its chains stay in an ordered phase."""
        return False

    def renewing(self) -> Self:
        """For draws that are each to have the whole law. Call it once it is tuned."""
        return self

    def for_job(self, thin: int | None, draws: int | None) -> Self:
        """The variant that suits this spacing and number of draws."""
        return self

    def stream(self, count: int, seed: np.random.SeedSequence, index: int = 0) -> Stream:
        """`index` tells chains apart that should start in different places."""
        stream = self.plain_stream(count, seed, index)
        for mapping in self.maps:
            stream = mapping.stream(stream, child(seed, 1))
        return stream

    @abstractmethod
    def plain_stream(self, count: int, seed: np.random.SeedSequence, index: int) -> Stream: ...

    @abstractmethod
    def sentences(self) -> list[str]:
        """For a paper."""

    def summary(self) -> dict[str, Any]:
        """For a result."""
        rule = ", then ".join([self.rule, *(m.name for m in self.maps)]).replace("_", " ")
        return {"route": self.route, "rule": rule, "moves": self.moves, "reach": self.reach}

    def table_columns(self) -> dict[str, list[Any]]:
        return {name: [value] for name, value in self.summary().items()}

    def table_rows(self) -> Rows:
        moves = ", ".join(f"{name} {percent(share)}" for name, share in self.moves.items())
        shown = self.summary() | {"moves": moves}
        return [(name, str(value)) for name, value in shown.items() if value]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DirectSampler(Sampler):
    exact: Exact
    route = "direct"

    def plain_stream(self, count: int, seed: np.random.SeedSequence, index: int) -> Stream:
        return DirectStream(self.exact, count, seed)

    def sentences(self) -> list[str]:
        how = self.exact.method + cited(*self.exact.method_sources)
        return [f"Graphs were drawn exactly and independently, {how}."]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChainSampler(Sampler):
    starts: tuple[Any, ...]  # chains use them in turn
    start: str  # in words
    is_proved: bool = True  # whether its moves are proved to be irreducible
    is_single_graph: bool = False  # whether it is certain that the law has one graph
    give_up: int | None = None  # so many steps without a move would show that
    may_stand_still: bool = False  # whether its phase is so ordered that no move need succeed
    settling: float = math.inf  # see `Mixing.schedule`
    is_costly: bool = False  # whether one step does the work of ten plain ones
    pilots: int = 5  # at most, each from its own start
    is_placed: bool = False  # whether its starts were given, and so must be used
    is_thrifty: bool = True  # whether its pilot suits the job, and may serve as burn-in

    @property
    def advice(self) -> str:
        return "use other moves"

    @property
    def route(self) -> str:
        return "chain"

    @property
    def reach(self) -> str:
        return "proved" if self.is_proved else "unproved"

    @abstractmethod
    def chain_from(self, start: Any, rng: Rng) -> MarkovChain: ...

    def chain(self, seed: np.random.SeedSequence, index: int = 0) -> Any:
        return self.chain_from(self.starts[index % len(self.starts)], new_rng(seed))

    def started_at(self, starts: tuple[Any, ...], start: str) -> Self:
        return replace(self, starts=starts, start=start, settling=math.inf, is_placed=True)

    def plain_stream(self, count: int, seed: np.random.SeedSequence, index: int) -> Stream:
        return ChainStream(self.chain(seed, index), count, self.burn_in, self.thin)

    def pilot_seed(self, index: int) -> np.random.SeedSequence:
        """A checkpoint of format 1 has no schedule, and needs the same pilot to find it again."""
        return child(PILOT_SEED, index) if index else PILOT_SEED

    @property
    def may_share_pilot(self) -> bool:
        """Only chains from their own start can show, by disagreeing, that one is trapped."""
        return False

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """What the stages found for this very sampler. A changed copy starts with none."""
        return {}

    def summary(self) -> dict[str, Any]:
        schedule = {"burn_in": self.burn_in, "thin": self.thin} if self.thin else {}
        return super().summary() | {"start": self.start} | schedule

    def sentences(self) -> list[str]:
        proof = "proved" if self.is_proved else "not proved"
        return [f"Chains started at {self.start}; it is {proof} that they are irreducible."]
