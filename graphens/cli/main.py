"""The entry point: data goes to standard output, and all else to standard error."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import graphens
from graphens.cli import (
    backbone_command,
    commands,
    common,
    fit_command,
    graphgen,
    models,
    motif_command,
    null_command,
    warmup_command,
)

MISTAKE, INTERRUPTED = 2, 130
_AS_FLAGS = {
    "Signs.like(graph, mutual=True)": "--null signs --mutual",
    "Microcanonical.like(graph, mutual=True)": "--mutual",
    "graph.undirected().simplified()": "--undirected --simplify",
    "graph.simplified()": "--simplify",
    "as_graph(graph, bipartite=True)": "--bipartite",
    "with directed=False": "with --undirected",
    "with directed=True": "with --directed",
    "test against ge.Signs": "give --null signs",
    "Modularity bipartite=True": "modularity:KEY:bipartite",
    "bipartite=False to keep": "modularity:KEY:unipartite to keep",
}
_COMMANDS: dict[str, tuple[str, Any, Any]] = {
    "test": ("test a graph against a null model", null_command.add_test, null_command.run_test),
    "motifs": ("find over- and under-represented shapes", motif_command.add, motif_command.run),
    "backbone": (
        "project a bipartite graph on its significant pairs",
        backbone_command.add,
        backbone_command.run,
    ),
    "fit": ("fit the couplings of a model to a graph", fit_command.add_fit, fit_command.run_fit),
    "sample": ("draw graphs from a model", commands.add_sample, commands.sample),
    "rewire": ("randomise a graph", commands.add_rewire, commands.rewire),
    "validate": (
        "compare sampled with exact frequencies",
        commands.add_validate,
        commands.validate,
    ),
    "convert": ("write a graph in another format", commands.add_convert, commands.convert),
    "graphgen": ("generate graphs as GraphGen does", graphgen.add_graphgen, graphgen.graphgen),
    "degdist": ("measure the degree distribution", graphgen.add_degdist, graphgen.degdist),
    "warmup": ("compile the common code ahead of time", warmup_command.add, warmup_command.run),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    about = "Sample ensembles of graphs, and test graphs against null models."
    parser = _Parser(prog="graphens", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"graphens {graphens.__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (summary, add_arguments, run) in _COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        subparser.set_defaults(run=run)
        add_arguments(subparser)
        if name in ("sample", "validate") and list(words[:1]) == [name]:
            model = next((word for word in words[1:2] if not word.startswith("-")), None)
            models.add_model(subparser, model)
    return parser.parse_args(words)


def _in_shell_terms(message: object, spellings: dict[str, str]) -> str:
    """One line, in which the library's arguments are spelled as flags."""
    text = " ".join(str(message).split())
    for call, flags in _AS_FLAGS.items():
        text = text.replace(call, flags)
    text = text.replace("give directed=False", "give --undirected")
    text = re.sub(r"give directed=(?!True)", "give --directed or --undirected", text)
    text = re.sub(r"\b(header|comments|bipartite|missing)=True", r"--\1", text).replace(
        "or directed=True", "or --directed"
    )
    text = re.sub(r"\b(header|comments)=False", r"--no-\1", text)
    if "use format=" in text or "does not write" in text:  # of the output
        spellings = {}
    text = text.replace("node_key=", "--node-key ").replace("thousands=", "--thousands ")
    names = "format|encoding|delimiter|entries|columns|nodes|sheet"
    names += "|weight" if re.search("column|table|read", text) else ""  # or else it is p(q)

    def as_flag(match: re.Match[str]) -> str:
        return f"{spellings.get(match[1], f'--{match[1]}')} {match[2] or ''}".rstrip()

    return re.sub(rf"\b({names})=(?:'(\w+)')?", as_flag, text)


def main(words: Sequence[str] | None = None) -> int:
    notices: list[str] = []
    spellings: dict[str, str] = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: notices.append(
                _in_shell_terms(message, spellings)
            )
            arguments = _parse(sys.argv[1:] if words is None else words)
            spellings.update(getattr(arguments, "spellings", {}))
            status = arguments.run(arguments)
            sys.stdout.flush()
        common.tell_seed(arguments)
    except BrokenPipeError:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
        )  # or the last flush complains
        return 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        common.notice(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return MISTAKE
    except (ValueError, TypeError, MemoryError, ModuleNotFoundError) as error:
        common.notice(
            _in_shell_terms(error, spellings) or "there is not enough memory; choose a smaller size"
        )
        return MISTAKE
    for text in notices:
        common.notice(text)
    return status or 0
