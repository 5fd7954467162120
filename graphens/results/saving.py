"""Results and states as files: JSON for the structure, and plain arrays."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph
from graphens.graph.stored_configuration import to_rows
from graphens.hints import AnyResult
from graphens.io import archive
from graphens.io.atomic import replacing
from graphens.io.source import Path, naming, read_bytes
from graphens.io.values import to_json

KIND, VERSION = "a result", 2


class Savable:
    """A dataclass of results. The names of its class and fields are part of the file format."""

    _kinds: ClassVar[dict[str, type]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith("graphens."):
            Savable._kinds[cls.__name__] = cls

    def save(self, path: Path) -> None:
        """Store this result in a file that `load` opens.

        Parameters
        ----------
        {path}
        """
        store(path, KIND, VERSION, self)


def load(path: Path) -> AnyResult:
    """Open a result that its ``save`` stored. Loading runs no code from the file.

    Parameters
    ----------
    {path}

    Returns
    -------
    result
        Of the class that was saved, such as a `Run` or a `Scan`.

    See Also
    --------
    read, Ensemble.chain

    Examples
    --------
    >>> import graphens as ge
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ge.measure(ge.Gnm(5, 4), "edges", seed=1).save(f"{folder}/run.npz")
    ...     print(ge.load(f"{folder}/run.npz")["edges"].mean)
    4.0
    """
    with opened(path, KIND, VERSION) as arrays:
        return contents(arrays)


def store(path: Path, kind: str, version: int, value: Any) -> None:
    """`value` is made of numbers, texts, arrays and results, in lists, tuples and dicts."""
    arrays: list[Array] = []
    structure = to_json(_encoded(value, arrays))
    with replacing(path) as file, archive.writing(file, kind, version) as add:
        add("structure", archive.text_array(structure))
        for i, array in enumerate(arrays):
            add(str(i), array)


@contextmanager
def opened(path: Path, kind: str, version: int) -> Iterator[Mapping[str, Array]]:
    """Whatever goes wrong while its arrays are used is damage to the file."""
    with naming(path), archive.reading(read_bytes(path), kind, version) as arrays:
        yield arrays


def contents(arrays: Mapping[str, Array]) -> Any:
    return _decoded(json.loads(archive.array_text(arrays["structure"])), arrays.__getitem__)


def _encoded(value: Any, arrays: list[Array]) -> Any:
    if isinstance(value, Savable) and dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value))
        fields = {name.lstrip("_"): _encoded(getattr(value, name), arrays) for name in names}
        return {"result": type(value).__name__, "fields": fields}
    if isinstance(value, Graph):
        about = {name: getattr(value, name) for name in ("n", "directed", "bipartite", "names")}
        data = {key: column.tolist() for key, column in value.node_data.items()}
        about["edge_data"] = {key: column.tolist() for key, column in value.edge_data.items()}
        return {"graph": _encoded(about | {"edges": value.edges, "node_data": data}, arrays)}
    if isinstance(value, Microstate):
        value = to_rows(value)
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": str(len(arrays) - 1)}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, dict):
        return {"dict": [_encoded(item, arrays) for item in value.items()]}
    if isinstance(value, list | tuple):
        items = [_encoded(item, arrays) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    return value


def _decoded(value: Any, array: Callable[[str], Array]) -> Any:
    if isinstance(value, list):
        return [_decoded(item, array) for item in value]
    if not isinstance(value, dict):
        return value
    if "result" in value:
        cls = Savable._kinds[value["result"]]
        # A field that an older file lacks takes its default.
        names = {field.name.lstrip("_"): field.name for field in dataclasses.fields(cls)}
        return cls(**{names[key]: _decoded(item, array) for key, item in value["fields"].items()})
    if "graph" in value:
        return Graph(**_decoded(value["graph"], array))
    if "array" in value:
        return array(value["array"])
    return (
        tuple(_decoded(value["tuple"], array))
        if "tuple" in value
        else dict(_decoded(value["dict"], array))
    )
