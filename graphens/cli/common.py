"""Options and output that several commands share."""

import argparse
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from graphens.cli.expression import parse
from graphens.graph.graph import Graph
from graphens.graph.matrices import ENTRIES
from graphens.io.files import read, write, write_to
from graphens.io.formats import NAMES, WRITTEN
from graphens.jobs.progress import Progress
from graphens.weights import Degree, DegreeDistribution

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace


def notice(text: str) -> None:
    print(f"graphens: {text}", file=sys.stderr)


def whole(text: str) -> int:
    """As an argument's type: 1000 or 1e3."""
    try:
        return int(text)
    except ValueError:
        if float(text).is_integer():
            return int(float(text))
        raise


def add_input(parser: Parser, format_flag: str = "--format") -> None:
    parser.add_argument("file", metavar="FILE", help="a graph in any format that graphens reads")
    add_reading(parser, "reading FILE", format_flag, "--weight")
    parser.add_argument("--simplify", action="store_true", help="drop loops and repeated edges")


def add_reading(
    parser: Parser, title: str, format_flag: str, *weight_flags: str, directed: bool = True
) -> None:
    """The arguments of `read`. Some commands have other uses for --format and --weight."""
    add = add_columns(parser, title, "--nodes", *weight_flags)
    either = argparse.BooleanOptionalAction
    parser.get_default("spellings")["format"] = format_flag
    add(format_flag, dest="input_format", choices=NAMES, metavar="FORMAT", help=", ".join(NAMES))
    if directed:
        add("--directed", action="store_true", default=None)
    add("--undirected", dest="directed", action="store_false", default=None)
    add("--header", action=either)
    add("--delimiter")
    add("--encoding")
    add("--comments", action=either, help="lines with # or %% are comments")
    add("--entries", choices=ENTRIES, help="what a matrix's numbers, or the weights, stand for")
    add("--missing", action="store_true", default=None, help="NA is a pair that was not observed")
    add("--thousands", metavar="MARK", help="the separator of thousands in numbers")
    add("--node-key", type=_key, metavar="COLUMN", help="the names in the table of nodes")
    add("--bipartite", action=either, help="the two columns, or rows and columns, are two sides")


def add_columns(
    parser: Parser, title: str, nodes_flag: str, *weight_flags: str
) -> Callable[..., argparse.Action]:
    """The four that choose among a file's data. It returns the way to add to their group."""
    add = parser.add_argument_group(title).add_argument
    weight_flags += ("--weight-column",)
    parser.set_defaults(spellings={"nodes": nodes_flag, "weight": weight_flags[0]})
    add("--columns", type=_two_keys, metavar="A,B", help="an edge's ends: titles, or places from 0")
    add(*weight_flags, dest="weight_column", type=_key, metavar="COLUMN", help="the edges' weights")
    add(nodes_flag, dest="node_table", metavar="FILE", help="a table with a row for each node")
    add("--sheet", type=_key, help="of a workbook: a name, or a place from 0")
    return add


def column_options(arguments: Arguments) -> dict[str, Any]:
    names = {
        "columns": "columns",
        "weight": "weight_column",
        "nodes": "node_table",
        "sheet": "sheet",
    }
    return {key: getattr(arguments, name) for key, name in names.items()}


def _key(text: str) -> str | int:
    return int(text) if text.strip().isdecimal() else text.strip()


def _two_keys(text: str) -> list[str | int]:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError("give two with a comma between, such as from,to or 1,2")
    return list(map(_key, text.split(",")))


def reading_options(arguments: Arguments) -> dict[str, Any]:
    same: tuple[str, ...] = ("directed", "header", "encoding", "entries", "comments")
    same += ("thousands", "node_key", "bipartite")
    return {key: getattr(arguments, key) for key in same} | {
        **({"missing": True} if arguments.missing else {}),
        "format": arguments.input_format,
        "delimiter": {"\\t": "\t", "tab": "\t"}.get(arguments.delimiter, arguments.delimiter),
        **column_options(arguments),
    }


def read_input(arguments: Arguments) -> Graph:
    graph = read(arguments.file, **reading_options(arguments))
    return graph.simplified() if arguments.simplify else graph


def add_output(parser: Parser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    parser.add_argument(
        "--format",
        "--to",
        choices=WRITTEN,
        metavar="FORMAT",
        help=f"of the output; default: by its ending, or edgelist. One of {', '.join(WRITTEN)}",
    )


def write_output(graphs: Iterable[Graph], path: str | None, form: str | None) -> None:
    if path in (None, "-"):
        write_to(sys.stdout.buffer, graphs, form or "edgelist")
    else:
        write(iter(graphs), str(path), format=form)


def add_seed(parser: Parser, *short: str) -> None:
    parser.add_argument(*short, "--seed", type=whole, help="default: a new one, which is printed")


def chosen_seed(arguments: Arguments) -> int:
    if arguments.seed is None:
        arguments.seed = secrets.randbelow(10**9)
        arguments.is_seed_new = True
    return arguments.seed % 2**64 if arguments.seed < 0 else arguments.seed


def add_spacing(parser: Parser) -> None:
    automatic = "default: measured on a pilot chain"
    parser.add_argument("--burn-in", type=whole, help=f"moves before the first graph; {automatic}")
    parser.add_argument("--thin", type=whole, help=f"moves between graphs; {automatic}")


def add_weight(parser: Parser) -> None:
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--weight", metavar="EXPR", help="p(q), such as '1.0/(q+1)'")
    forms.add_argument("--ratio", metavar="EXPR", help="p(q+1)/p(q)")
    forms.add_argument("--distribution", metavar="EXPR", help="pi(q), for p(q) = q! pi(q)")
    parser.add_argument("--q-min", type=whole, default=0, help="p(q) is 0 below this degree")
    parser.add_argument("--q-max", type=whole, help="and above this one")


def weight_from(arguments: Arguments, directed: bool = False) -> Degree | None:
    """In a directed ensemble the formula weighs the total degree."""
    limits = {"q_min": arguments.q_min, "q_max": arguments.q_max}
    limits["direction"] = "total" if directed else None
    if arguments.distribution is not None:
        return DegreeDistribution(parse(arguments.distribution), **limits)
    if arguments.ratio is not None:
        return Degree(ratio=parse(arguments.ratio), **limits)
    if arguments.weight is None and not arguments.q_min and arguments.q_max is None:
        return None
    return Degree(parse("1" if arguments.weight is None else arguments.weight), **limits)


def counted(graphs: Iterable[Graph], count: int, arguments: Arguments) -> Iterator[Graph]:
    """With a progress bar, unless the graphs themselves fill the terminal."""
    to_terminal = arguments.output is None and sys.stdout.isatty()
    with Progress(False if to_terminal else None, "sampling") as progress:
        for i, graph in enumerate(graphs, 1):
            tell_seed(arguments)
            yield graph
            progress.show(i / count)


def tell_seed(arguments: Arguments) -> None:
    """Once, and only when there are results to repeat, so that a mistake stays one line."""
    if vars(arguments).pop("is_seed_new", False):
        notice(f"seed {arguments.seed}; repeat this run with --seed {arguments.seed}")
