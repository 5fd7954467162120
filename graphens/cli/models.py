"""Any model of the library from the command line, with flags made from its signature."""

import argparse
import inspect
import json
import math
import os
import re
from collections.abc import Callable
from typing import Any

import numpy as np

import graphens
from graphens.arguments import one_of
from graphens.cli import common
from graphens.cli.common import Arguments, Parser
from graphens.docstrings import descriptions, introduction
from graphens.ensembles.weighted import WeightedModel
from graphens.errors import warn
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.io.files import read
from graphens.io.node_tables import read_blocks
from graphens.io.source import decoded, naming, read_bytes
from graphens.io.tabular.cells import rows_of
from graphens.io.tabular.delimiters import guess_delimiter
from graphens.io.tabular.layout import split_header
from graphens.io.values import column_of
from graphens.samplers.model import Model

_GRAPH_PARAMETERS = ("graph", "start")


def catalogue() -> dict[str, type[Model]]:
    """Those that can be built from arguments. Weighted models need a graph: see `rewire`."""
    members = [getattr(m, name) for m in (graphens, graphens.models) for name in m.__all__]
    classes = [
        member for member in members if isinstance(member, type) and issubclass(member, Model)
    ]
    classes = [cls for cls in classes if not issubclass(cls, WeightedModel)]
    return {re.sub(r"(?<=[a-z])(?=[A-Z])", "-", cls.__name__).lower(): cls for cls in classes}


def find(name: str) -> type[Model]:
    models = catalogue()
    bare = {key.replace("-", ""): key for key in models}
    return models[one_of(bare.get(re.sub(r"[-_]", "", name.lower()), name), "model", models)]


def _makers(cls: type[Model]) -> list[Callable[..., Model]]:
    """The flags that are given choose among these."""
    return [cls, *([cls.power_law] if hasattr(cls, "power_law") else [])]


def _parameters(*makers: Callable[..., Model]) -> dict[str, inspect.Parameter]:
    parameters = {n: p for m in makers for n, p in inspect.signature(m).parameters.items()}
    return {n: p for n, p in parameters.items() if n != "moves" and p.kind != p.VAR_KEYWORD}


def add_model(parser: Parser, name: str | None) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"one of {', '.join(catalogue())}")
    if name is None:
        parser.epilog = "Each model has flags of its own: give its name, then --help."
        return
    cls = find(name)
    parser.description = introduction(cls)
    if len(makers := _makers(cls)) > 1:
        parser.epilog = f"Give {'; or '.join(_flags(_missing(maker, {})) for maker in makers)}."
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    group = parser.add_argument_group(
        "the model", "A value is a number, a list such as 3,2,2 or 1,0;0,1, or a file."
    )
    said = {key: text for maker in makers[::-1] for key, text in descriptions(maker).items()}
    for key, parameter in _parameters(*makers).items():
        text = said.get(key, "").replace("`", "").replace("%", "%%")
        flags = ([f"-{key}"] if len(key) == 1 else []) + [f"--{key.replace('_', '-')}"]
        if key == "weight":
            common.add_weight(parser)
        elif isinstance(parameter.default, bool):
            action = argparse.BooleanOptionalAction
            group.add_argument(*flags, dest=f"model_{key}", action=action, help=text)
        else:
            if parameter.default not in (None, parameter.empty):
                text += f" (default {parameter.default})"
            group.add_argument(*flags, dest=f"model_{key}", metavar="VALUE", help=text)
    if hasattr(cls, "like"):
        group.add_argument("--like", metavar="FILE", help="fit the model to the graph in this file")
    if hasattr(cls, "like") or _parameters(cls).keys() & _GRAPH_PARAMETERS:
        is_free = "directed" not in _parameters(cls)
        common.add_reading(parser, "reading the graph", "--input-format", directed=is_free)
    else:
        group.add_argument("--entries", help=argparse.SUPPRESS)


def parse_value(key: str, text: Any, **reading: Any) -> Any:
    if not isinstance(text, str):
        return text
    if key in _GRAPH_PARAMETERS:
        return read(text, **reading)
    if text == "inf":
        return math.inf
    if re.fullmatch(r"[\d\s.,;eE+\-\[\]]+", text):
        try:
            rows = [
                json.loads(f"[{re.sub(r'(?<![0-9])[.]', '0.', row)}]") for row in text.split(";")
            ]
        except (ValueError, RecursionError):
            raise ValueError(
                f"--{key} must be a number, or a list such as 3,2,2, not {text!r:.40}"
            ) from None
        return rows if len(rows) > 1 else rows[0] if len(rows[0]) != 1 else rows[0][0]
    if os.path.isfile(text):
        with naming(text):
            content = decoded(read_bytes(text), None)
            table = split_header(rows_of(content, guess_delimiter(content)), None)[1]
            values = column_of([cell for row in table for cell in row.cells])
            return (
                values if len(table) in (1, len(values)) else np.reshape(values, (len(table), -1))
            )
    return text.split(",") if "," in text else text


def blocks_from(text: str | None, graph: Graph) -> Any:
    """From a file, or from the graph's own node data."""
    if (
        text is not None
        and text not in graph.node_data
        and (os.path.exists(text) or not graph.node_data)
    ):
        return read_blocks(text, graph)
    return NodeOrder(graph).labels(text, "blocks")


def build(arguments: Arguments) -> Any:
    cls: Any = find(arguments.model)
    parameters = _parameters(*_makers(cls))
    given = {key: getattr(arguments, f"model_{key}", None) for key in parameters}
    texts = {key: text for key, text in given.items() if text is not None}
    reading = common.reading_options(arguments) if "spellings" in arguments else {}
    graph = None
    if getattr(arguments, "like", None):
        reading["directed"] = texts.pop("directed", reading["directed"])
        graph = read(arguments.like, **reading)
        if WEIGHT in graph.edge_data:
            warn(
                f"{arguments.model} draws graphs without the weights of {arguments.like}; to keep "
                "them use graphens rewire --model shuffled-weights"
            )
    elif not texts.keys() & _GRAPH_PARAMETERS:
        for key in (
            key for key, value in reading.items() if value is not None and key != "entries"
        ):
            raise ValueError(
                f"{key}= says how to read a graph's file, and none is given; see --help"
            )
    blocks = (
        {"blocks": blocks_from(texts.pop("blocks"), graph)} if graph and "blocks" in texts else {}
    )
    values = {key: parse_value(key, text, **reading) for key, text in texts.items()} | blocks
    if "weight" in parameters:
        directed = graph.directed if graph else values.get("directed") or "in_degrees" in values
        values["weight"] = common.weight_from(arguments, bool(directed))
    if graph:
        return cls.like(graph, **values)
    maker = max(_makers(cls), key=lambda maker: len(values.keys() & _parameters(maker)))
    if foreign := [key for key in values if key not in _parameters(maker)]:
        raise ValueError(f"{_flags(foreign)} cannot go with {_flags(_missing(maker, {}))}")
    if missing := _missing(maker, values):
        raise ValueError(f"{arguments.model} needs {_flags(missing)}")
    return maker(**values)


def _missing(maker: Callable[..., Model], values: dict[str, Any]) -> list[str]:
    return [k for k, p in _parameters(maker).items() if p.default is p.empty and k not in values]


def _flags(keys: list[str]) -> str:
    return " and ".join(f"--{key.replace('_', '-')}" for key in keys)
