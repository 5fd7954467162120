"""Running independent jobs side by side. Results never depend on where they run.

Elsewhere, or with a checkpoint, a job runs in legs of about a second and returns its state after
each. So that state can be saved, a lost worker loses one leg, and Ctrl-C stops all within one.
"""

import math
import os
import pickle
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Self

from graphens.arguments import whole_number
from graphens.control import Control, Paused, Saved
from graphens.io.source import Path
from graphens.jobs.checkpoint import Checkpoint, Planner
from graphens.jobs.progress import Progress
from graphens.observables.lookup import AnyObservable
from graphens.rng.seeds import Seed, seed_sequence
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model

_POLL_SECONDS, _LEG_SECONDS = 0.1, 1.0
_BYTES_PER_SECOND = 2 * 10**7  # a larger job gets longer legs, to be worth sending

# It returns what `Saved` may hold, so that a checkpoint can.
Job = Callable[[Control], Any]


def worker_count(workers: Any) -> int:
    """By default, one for each core that this process may use."""
    if workers is not None:
        return whole_number(workers, "workers", minimum=1)
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def _leg(job: Job, control: Control) -> Saved:
    try:
        return {"result": job(control)}
    except Paused:
        return {"state": control.saved(), "progress": control.progress}


def _leg_elsewhere(packed: bytes, seconds: float, state: Saved | None) -> Saved:
    """`packed` comes from the caller's own process. Plain pickle could not send a lambda."""
    return _leg(pickle.loads(packed), Control(seconds, state))


class Runner:
    """Threads, or the user's executor: any `concurrent.futures.Executor`, or a Dask client.

    An analysis enters it, calls `begin`, and then `run` for each stage. After a crash it does the
    same again, and the jobs that were finished return their results at once.
    """

    def __init__(
        self,
        label: str,
        seed: Seed,
        workers: Any,
        executor: Any,
        checkpoint: Path | None,
        progress: bool | None,
        open_ended: bool = False,
    ) -> None:
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise TypeError(f"executor must be an Executor or a Dask Client, not {executor!r}")
        if not isinstance(checkpoint, str | os.PathLike | None):
            raise TypeError(f"checkpoint must be the path of a file, not {checkpoint!r:.60}")
        self._threads = worker_count(workers)
        self._label, self._executor, self._path = label, executor, checkpoint
        self.seed, self._is_seeded = seed_sequence(seed), seed is not None
        self._progress = Progress(progress, label, open_ended)
        self._checkpoint: Checkpoint | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._progress.__exit__()
        if self._checkpoint:
            self._checkpoint.flush()

    def begin(
        self,
        models: Sequence[Model],
        planner: Planner,
        observables: Mapping[str, AnyObservable],
        **settings: Any,
    ) -> list[Any]:
        """A sampler for each model: from `planner`, or the one that the checkpoint began with."""
        if self._path is None:
            return [planner(model, self.seed) for model in models]
        call = observables, {"job": self._label, **settings}, self.seed, self._is_seeded
        self._checkpoint = Checkpoint(self._path, models, planner, *call)
        self.seed = self._checkpoint.seed
        return self._checkpoint.samplers

    def has_begun(self, key: str) -> bool:
        """Whether the checkpoint holds a job of this name."""
        return bool(self._checkpoint and key in self._checkpoint.jobs)

    def run_trials(self, jobs: Mapping[str, Job]) -> list[Any]:
        """As `run`, but a lone trial run that need not be saved stays in this thread."""
        if len(jobs) > 1 or self._checkpoint:
            return self.run(jobs, is_trial=True)
        (job,) = jobs.values()
        return [job(Control())]

    def keep_samplers(self, ready: Mapping[Sampler, Sampler]) -> None:
        """A checkpoint then holds these in place of those that `begin` gave."""
        if self._checkpoint:
            self._checkpoint.samplers = [ready.get(s, s) for s in self._checkpoint.samplers]

    def run(self, jobs: Mapping[str, Job], is_trial: bool = False) -> list[Any]:
        """The main thread only waits and saves, so that Ctrl-C always reaches it at once."""
        checkpoint, stop = self._checkpoint, threading.Event()
        entries = {key: checkpoint.jobs.get(key, {}) if checkpoint else {} for key in jobs}
        pool = ThreadPoolExecutor(self._threads, thread_name_prefix="graphens")
        running: dict[Future[Saved], tuple[str, Control]] = {}
        packed: dict[str, bytes] = {}

        def submit(key: str) -> None:
            state = entries[key].get("state")
            control = Control(checkpoint.interval if checkpoint else math.inf, state, stop)
            control.progress = entries[key].get("progress", 0.0)
            if self._executor is None:
                future = pool.submit(_leg, jobs[key], control)
            else:
                import cloudpickle

                packed[key] = packed.get(key) or cloudpickle.dumps(jobs[key])
                seconds = max(_LEG_SECONDS, len(packed[key]) / _BYTES_PER_SECOND)
                future = self._executor.submit(_leg_elsewhere, packed[key], seconds, state)
            running[future] = key, control

        self._progress.begin_stage(is_trial)
        try:
            for key in [key for key in jobs if "result" not in entries[key]]:
                submit(key)
            while running:
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    key = running.pop(future)[0]
                    entries[key] = future.result()
                    if checkpoint:
                        checkpoint.update(key, entries[key])
                    if "result" not in entries[key]:
                        submit(key)
                left = sum(1 - control.progress for _, control in running.values())
                self._progress.show(1 - left / len(jobs))
            return [entry["result"] for entry in entries.values()]
        finally:
            stop.set()
            for future in running:
                future.cancel()
            pool.shutdown(wait=False)
