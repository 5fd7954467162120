"""How a result was made, as data and as a paragraph for a paper."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from graphens.bibliography import SOURCES
from graphens.formatting import Tabular, rounded
from graphens.results.saving import Savable
from graphens.version import __version__


def cited(*keys: str) -> str:
    """To follow the name of a method. `Result.methods` lists the full references."""
    return f" ({'; '.join(SOURCES[key][0] for key in dict.fromkeys(keys))})" if keys else ""


def condensed(sentences: Iterable[str]) -> list[str]:
    """Sentences that differ only in their percentages become one, with the range of each."""
    alike: dict[tuple[str, ...], list[list[str]]] = {}
    for sentence in sentences:
        pieces = re.split(r"(\d+(?:\.\d+)?(?:e-\d+)?)%", sentence)
        alike.setdefault(tuple(pieces[::2]), []).append(pieces[1::2])
    merged = []
    for words, rows in alike.items():
        ends = ((min(column, key=float), max(column, key=float)) for column in zip(*rows))
        spans = [f"{low}%" if low == high else f"{low}% to {high}%" for low, high in ends]
        merged.append("".join(text + span for text, span in zip(words, [*spans, ""])))
    return merged


def _readable(sentence: str) -> str:
    """Long decimals are rounded, and long whole numbers get separators."""
    sentence = re.sub(r"\d+\.\d{5,}(e[+-]\d+)?", lambda x: rounded(float(x[0])), sentence)
    return re.sub(r"(?<![\w.])\d{7,}\b", lambda x: f"{int(x[0]):,}", sentence)


def seed_record(seed: np.random.SeedSequence) -> int | dict[str, Any]:
    """The number to give as `seed`, or else the arguments of a `SeedSequence`."""
    entropy = np.asarray(seed.entropy, object).tolist()
    entropy = list(map(int, entropy)) if isinstance(entropy, list) else int(entropy)
    if isinstance(entropy, int) and not seed.spawn_key and seed.pool_size == 4:
        return entropy
    key = list(map(int, seed.spawn_key))
    return {"entropy": entropy, "spawn_key": key, "pool_size": seed.pool_size}


def recorded_seed(record: int | dict[str, Any]) -> np.random.SeedSequence:
    return np.random.SeedSequence(**(record if isinstance(record, dict) else {"entropy": record}))


@dataclass(frozen=True)
class Provenance(Savable):
    """The `law` in words, the `sampler` that drew it, the `seed`, and the `version` of graphens.

    `seed` is the number that repeats the run, also where none was given; or else the arguments of
    a `SeedSequence`. It is None, as is `sampler`, where nothing was random.
    """

    law: str
    sampler: dict[str, Any] | None
    seed: int | dict[str, Any] | None
    sentences: tuple[str, ...]
    version: str = __version__

    def saying(self, *sentences: str, first: str = "") -> Self:
        return replace(self, sentences=tuple(filter(None, (first, *self.sentences, *sentences))))

    def opening(self, *sentences: str) -> Self:
        """With these in place of the first sentence, which names the model."""
        return replace(self, sentences=(*filter(None, sentences), *self.sentences[1:]))

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("version", "seed", "law", "sampler")}


@dataclass(frozen=True, eq=False, repr=False)
class Result(Tabular):
    provenance: Provenance | None = field(default=None, kw_only=True)

    def later_sentences(self) -> list[str]:
        """For what was worked out from the result since it was made."""
        return []

    def methods(self) -> str:
        """Say how this result was made, in a paragraph for a paper.

        Returns
        -------
        str
            It names the data, the model, the statistics, the sampler, the last correction for
            multiple tests that was asked for, the seed and the version. The references follow.
        """
        made = self.provenance
        if made is None:
            known = " ".join(self.table_caption().split())
            return f"Saved by graphens 0.1.0, which recorded no seed or sampler. {known}".strip()
        seed: object = made.seed
        if isinstance(seed, dict):
            key = ", ".join(map(str, seed["spawn_key"]))
            seed = f"{seed['entropy']}, spawned with the key ({key})" if key else seed["entropy"]
        used = f"We used graphens {made.version}"
        used += "." if seed is None else f" with the seed {seed}."
        text = " ".join([*map(_readable, [*made.sentences, *self.later_sentences()]), used])
        references = sorted(f"{short}: {full}" for short, full in SOURCES.values() if short in text)
        return "\n".join([text, *(["", "References"] if references else []), *references])
