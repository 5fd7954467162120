"""A chain that goes on while its parameters change, and what it has measured lately."""

from collections import deque
from collections.abc import Callable, Mapping

import numpy as np

from graphens.chains.metropolis import Metropolis
from graphens.graph.batch import Batch
from graphens.graph.configuration import SIGN, SPIN
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.laws.law import Law
from graphens.observables.lookup import AnyObservable, look_up
from graphens.plot.drawing import MAX_NODES
from graphens.rng.seeds import child
from graphens.samplers.model import Model, checked_model
from graphens.samplers.planning.chain_plan import plain_sampler
from graphens.samplers.replica_starts import Starts

DRAWS_A_FRAME, WINDOW = 10, 400
_REMEMBERED = 100_000


class LiveRun:
    """`times` and `values` hold the last `WINDOW` draws, and `since_change` those of `point`."""

    graph: Graph
    observable: AnyObservable

    def __init__(
        self,
        build: Callable[..., Model],
        observable: AnyObservable | None,
        start: Graph | Model | None,
        thin: int | None,
        seed: np.random.SeedSequence,
        point: Mapping[str, object],
    ) -> None:
        self._build, self._chosen, self._thin, self._seed = build, observable, thin, seed
        self._seeds_used = 0
        self.time = 0
        self.times: deque[int] = deque(maxlen=WINDOW)
        self.values: deque[float] = deque(maxlen=WINDOW)
        self.changes: deque[int] = deque(maxlen=WINDOW)  # the times at which the point changed
        self.since_change: deque[float] = deque(maxlen=_REMEMBERED)
        self._enter(point, self._model_at(point), start)

    @property
    def has_chain(self) -> bool:
        return self._chain is not None

    def move_to(self, point: Mapping[str, object]) -> None:
        """The graph stays if it can, as a sample in a laboratory does. An error changes nothing."""
        if all(x is self.point[name] for name, x in point.items()):
            return
        model = self._model_at(point)
        self._enter(point, model, self.graph if self._can_stay(model) else None)
        self.changes.append(self.time)

    def advance(self) -> None:
        """By one frame."""
        if self._chain:
            spacing = self._thin or self._chain.sweep
            batch = self._chain.record(DRAWS_A_FRAME, spacing)
        else:
            spacing = 1
            batch = Batch.of(*self._model.samples(DRAWS_A_FRAME, seed=self._new_seed()))
        values = self.observable.on_batch(batch).tolist()
        self.times.extend(self.time + spacing * (k + 1) for k in range(DRAWS_A_FRAME))
        self.values.extend(values)
        self.since_change.extend(values)
        self.time, self.graph = self.times[-1], batch[DRAWS_A_FRAME - 1]

    def _new_seed(self) -> np.random.SeedSequence:
        self._seeds_used += 1
        return child(self._seed, self._seeds_used)

    def _model_at(self, point: Mapping[str, object]) -> Model:
        model = checked_model(self._build(**point), "what build returns")
        if model.template.n > MAX_NODES:
            raise ValueError(
                f"explore draws up to {MAX_NODES} nodes, not {model.template.n}; build a smaller "
                "model, or follow this one with evolve"
            )
        return model

    def _can_stay(self, model: Model) -> bool:
        law = model.with_chain().law
        if not isinstance(law, Law) or self.graph.n != law.space.n:
            return False
        # The quenched graph belongs to its own model, and must go when that one changes.
        if law.disorder and repr(law.disorder) != repr(getattr(self._model.law, "disorder", None)):
            return False
        try:
            law.checked_start(self.graph)
        except ValueError:
            return False
        return True

    def _enter(
        self, point: Mapping[str, object], model: Model, start: Graph | Model | None
    ) -> None:
        law = model.with_chain().law
        if isinstance(law, Law):
            chain = _local_chain(law, start, self._new_seed())
            batch = Batch.of_states(chain.template, chain.configuration)
        elif start is None:
            chain, batch = None, Batch.of(model.sample(seed=self._new_seed()))
        else:
            raise ValueError(f"the draws of {model} are independent; leave out start=")
        self._chosen = self._chosen or look_up(_usual_observable(law, batch[0]))
        observable = self._chosen.joined_to(NodeOrder(model.template))
        if observable.on_batch(batch).ndim != 1:
            raise ValueError(f"{observable.__name__} is a vector; follow one component of it")
        self.point, self._model, self._chain = dict(point), model, chain
        self.graph, self.observable = batch[0], observable
        self.since_change.clear()


def _local_chain(law: Law, start: Graph | Model | None, seed: np.random.SeedSequence) -> Metropolis:
    """As in `evolve`: no pilot to wait for, and no flip of all spins to make the picture blink."""
    return Starts.checked(law, start).of(plain_sampler(law), seed, 0).chain(child(seed, 0))


def _usual_observable(law: object, graph: Graph) -> str:
    if SPIN in graph.node_data:
        return "magnetization"
    if SIGN in graph.edge_data:
        return "balance"
    is_open = isinstance(law, Law) and law.setting.min_edges < law.setting.max_edges
    return "edges" if is_open else "triangles"
