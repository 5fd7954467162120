"""A sampler: the value that says how a law is drawn."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from graphens.chains.markov import MarkovChain
from graphens.control import Control, Saved
from graphens.direct.exact import Exact
from graphens.errors import ConvergenceWarning, warn
from graphens.formatting import Rows, Tabular, percent
from graphens.results.provenance import cited
from graphens.rng.generator import Rng, new_rng
from graphens.rng.seeds import PILOT_SEED, child
from graphens.samplers.running.streams import ChainStream, DirectStream, Stream
from graphens.samplers.tuning.pilot import FEW_DRAWS, MOST_DRAWS, Mixing, measure_mixing, renewal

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
    burn_in: int = 0  # with `thin`, these are 0 until it is `scheduled`
    thin: int = 0
    doubts: tuple[str, ...] = ()  # each is a warning whenever it is used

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

    def renewing(self) -> Self:
        """For draws that are each to have the whole law. Call it once it is `scheduled`."""
        return self

    def for_job(self, thin: int | None, draws: int | None) -> Self:
        """The variant that suits these arguments of `scheduled`."""
        return self

    def trial(
        self, burn_in: int | None, thin: int | None, draws: int | None
    ) -> Callable[[Control], Saved] | None:
        """The job of the trial runs that `scheduled` needs, if it needs any."""
        return None

    def scheduled(
        self, burn_in: int | None, thin: int | None, draws: int | None, tried: Saved | None = None
    ) -> Self:
        """With what is missing filled in: for averages over `draws` a chain, or for samples."""
        return self

    def stream(self, count: int, seed: np.random.SeedSequence, index: int = 0) -> Stream:
        """`index` tells chains apart that should start in different places."""
        stream = self.plain_stream(count, seed, index)
        for mapping in self.maps:
            stream = mapping.stream(stream, child(seed, 1))
        return stream

    @abstractmethod
    def plain_stream(self, count: int, seed: np.random.SeedSequence, index: int) -> Stream: ...

    def warn_of_doubts(self) -> None:
        for doubt in self.doubts:
            warn(doubt, ConvergenceWarning)

    def review(self, report: Report) -> None:
        """Warn if what its chains did gives reason to doubt them."""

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
    is_proved: bool = True  # its reach
    is_single: bool = False  # whether it is certain that the law has one graph
    give_up: int | None = None  # so many steps without a move would show that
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

    def pilot_chains(self, control: Control) -> list[MarkovChain]:
        count = min(len(self.starts), self.pilots)
        return [control.keep(str(i), self.chain(self.pilot_seed(i), i)) for i in range(count)]

    def pilot_seed(self, index: int) -> np.random.SeedSequence:
        """A checkpoint of format 1 has no schedule, and needs the same pilot to find it again."""
        return child(PILOT_SEED, index) if index else PILOT_SEED

    def pilot(self, control: Control, draws: int = MOST_DRAWS) -> Mixing:
        """`draws` is the most that a round records."""
        pilots = self.pilot_chains(control)
        mixing = measure_mixing(pilots, self.give_up, control, draws=draws, **self.pilot_options())
        if not (self.is_thrifty and self.may_share_pilot and mixing.mixed) or self.is_placed:
            return mixing
        return mixing._replace(ends=tuple(pilot.record(1, 1).configuration(0) for pilot in pilots))

    def pilot_options(self) -> dict[str, bool]:
        return {}

    @property
    def may_share_pilot(self) -> bool:
        """Only chains from their own start can show, by disagreeing, that one is trapped."""
        return False

    def _pilot_draws(self, draws: int | None) -> int:
        is_short = self.is_thrifty and draws and draws < MOST_DRAWS / 2
        return FEW_DRAWS if is_short else MOST_DRAWS

    @cached_property
    def mixing(self) -> Mixing:
        return self.pilot(Control())

    def survey(self, control: Control) -> Any:
        """Of its phases, if it has to find the one to sample."""

    def surveyed(self, survey: Any) -> Self:
        return self

    def frozen_part(self, spacing: int, control: Control) -> str | None:
        """A doubt, if some part does not move in several times so many steps."""
        return None

    def trial(
        self, burn_in: int | None, thin: int | None, draws: int | None
    ) -> Callable[[Control], Saved] | None:
        if self.thin or self.is_single:
            return None
        return partial(self._tried, None if burn_in is None else thin, self._pilot_draws(draws))

    def _tried(self, thin: int | None, draws: int, control: Control) -> Saved:
        survey = control.once("survey", self.survey)
        sampler = self.surveyed(survey)
        mixing = (
            None if thin else Mixing(*control.once("mixing", partial(sampler.pilot, draws=draws)))
        )
        is_sound = not sampler.doubts and (not mixing or (mixing.mixed and not mixing.is_ordered))
        spacing = math.ceil(2 * mixing.time) if mixing else thin or 0
        frozen = sampler.frozen_part(spacing, control) if is_sound else None
        return {"survey": survey, "mixing": mixing, "frozen": frozen}

    @cached_property
    def _trials(self) -> dict[tuple[int | None, int], Saved]:
        return {}

    def scheduled(
        self, burn_in: int | None, thin: int | None, draws: int | None, tried: Saved | None = None
    ) -> Self:
        if not (job := self.trial(burn_in, thin, draws)):
            return self if self.thin else replace(self, burn_in=burn_in or 0, thin=thin or 1)
        key = None if burn_in is None else thin, self._pilot_draws(draws)
        tried = self._trials[key] = tried or self._trials.get(key) or job(Control())
        sampler = self.surveyed(tried.get("survey"))
        if frozen := tried.get("frozen"):
            sampler = replace(sampler, doubts=(*sampler.doubts, frozen))
        if not tried["mixing"]:
            return replace(sampler, burn_in=burn_in or 0, thin=thin or 1)
        return sampler.with_mixing(Mixing(*tried["mixing"]), burn_in, thin, draws)

    def with_mixing(
        self, mixing: Mixing, burn_in: int | None, thin: int | None, draws: int | None
    ) -> Self:
        doubts = self.doubts
        if mixing.moved and not mixing.mixed:
            doubts += (
                f"a pilot chain had not mixed after {2 * mixing.steps:.3g} steps, so results may "
                "depend on the start. Give a longer burn_in and thin, or use other moves",
            )
        needed = mixing.schedule(draws, self.settling, self.is_costly)
        sampler = replace(
            self, doubts=doubts, is_single=self.is_single or self._proves_single(mixing)
        )
        if burn_in is None and mixing.ends and renewal(mixing) < needed[0]:
            start = f"the end of a pilot run of {mixing.steps} moves from {self.start}"
            sampler, burn_in = (
                replace(sampler, starts=tuple(mixing.ends), start=start),
                renewal(mixing),
            )
        return replace(
            sampler, burn_in=needed[0] if burn_in is None else burn_in, thin=thin or needed[1]
        )

    def _proves_single(self, mixing: Mixing) -> bool:
        return not mixing.moved and mixing.steps >= (self.give_up or math.inf)

    def review(self, report: Report) -> None:
        if report.accepted or not report.attempted or self.is_single:
            return
        if self.give_up and (report.attempted >= self.give_up or self._proves_single(self.mixing)):
            return
        warn(
            f"the chain did not move in {report.attempted} steps, so every sample is its start "
            f"graph. Unless that is the only graph with any weight, run longer or {self.advice}",
            ConvergenceWarning,
        )

    def summary(self) -> dict[str, Any]:
        schedule = {"burn_in": self.burn_in, "thin": self.thin} if self.thin else {}
        return super().summary() | {"start": self.start} | schedule

    def sentences(self) -> list[str]:
        proof = "proved" if self.is_proved else "not proved"
        return [f"Chains started at {self.start}; it is {proof} that they can reach every graph."]
