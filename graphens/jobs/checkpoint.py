"""The saved state of a long job: one file, replaced whole, that knows its call and its samplers."""

import json
import os
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from graphens.control import Saved
from graphens.graph.stored_configuration import with_microstates
from graphens.io.archive import version_of
from graphens.io.source import BrokenFile, Path, naming
from graphens.io.values import to_json
from graphens.laws.words import as_released
from graphens.observables.lookup import AnyObservable
from graphens.results import saving
from graphens.results.provenance import recorded_seed, seed_record
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model
from graphens.samplers.storage.identity import differences, identity
from graphens.samplers.storage.migration import old_checkpoint
from graphens.samplers.storage.records import rebuilt, record_of

KIND, VERSION = "a checkpoint", 2
# Saving happens about this often, and takes at most this share of the time.
_MIN_SECONDS, _MAX_SHARE = 1.0, 0.05

# Of a model, given the seed.
Planner = Callable[[Model, np.random.SeedSequence], Sampler]


class Checkpoint:
    """`seed` and `samplers` are those with which the job began. `jobs` are its parts, by key."""

    def __init__(
        self,
        path: Path,
        models: Sequence[Model],
        planner: Planner,
        observables: Mapping[str, AnyObservable],
        settings: Mapping[str, Any],
        seed: np.random.SeedSequence,
        is_seeded: bool,
    ) -> None:
        self._path, self.seed = path, seed
        self._settings = json.loads(
            as_released(to_json({**settings, "observables": [*map(str, observables)]}))
        )
        self.samplers: list[Sampler] = []
        self.jobs: dict[str, Saved] = {}
        self._laws: list[Saved] = []
        self.interval, self._due = _MIN_SECONDS, 0.0
        self._is_stale = not os.path.exists(path)
        watched = [list(observables.values()), *[[]] * (len(models) - 1)]
        if self._is_stale:
            self.samplers = [planner(model, seed) for model in models]
        else:
            self._load(models, observables, watched, is_seeded)
        self._laws = self._laws or list(map(identity, models, self.samplers, watched))
        with naming(path):
            self.flush()  # a path that cannot be written should fail now

    def _load(
        self,
        models: Sequence[Model],
        observables: Mapping[str, AnyObservable],
        watched: list[list[AnyObservable]],
        is_seeded: bool,
    ) -> None:
        with saving.opened(self._path, KIND, VERSION) as arrays:
            if version_of(arrays) == 1:
                settings, other, self.samplers, self.jobs = old_checkpoint(
                    arrays, models, observables
                )
            else:
                saved = saving.contents(arrays)
                settings, self._laws, self.jobs = saved["settings"], saved["laws"], saved["jobs"]
                other = ["model"] if len(models) != len(self._laws) else []
                other += sum(map(differences, self._laws, models, watched), [])  # noqa: RUF017
            seed = recorded_seed(settings["seed"])
            other += [name for name, value in self._settings.items() if settings.get(name) != value]
            other += ["seed"] if is_seeded and seed_record(seed) != seed_record(self.seed) else []
            if other:
                names = " and ".join(dict.fromkeys(other))
                raise BrokenFile(
                    f"this checkpoint is of a run that differs in its {names}; "
                    "repeat that call, or choose another path"
                )
            self.seed, self.jobs = seed, with_microstates(self.jobs)
            self.samplers = self.samplers or [
                rebuilt(model.law, record) for model, record in zip(models, saved["samplers"])
            ]

    def update(self, key: str, entry: Saved) -> None:
        self.jobs[key], self._is_stale = entry, True
        if time.monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        if not self._is_stale:
            return
        started = time.monotonic()
        saved = {
            "settings": self._settings | {"seed": seed_record(self.seed)},
            "laws": self._laws,
            "samplers": list(map(record_of, self.samplers)),
            "jobs": self.jobs,
        }
        saving.store(self._path, KIND, VERSION, saved)
        pause = (time.monotonic() - started) / _MAX_SHARE
        self.interval = max(_MIN_SECONDS, pause)
        self._due, self._is_stale = time.monotonic() + pause, False
