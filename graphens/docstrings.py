"""The text that docstrings share, and how it gets into them.

A line such as ``{seed, workers}`` stands for those entries of `ARGUMENTS`, each with the default
that the signature gives it. Under "References" it stands for those keys of the bibliography.
"""

import inspect
import re
from functools import cache
from types import FunctionType
from typing import Any

from graphens.bibliography import SOURCES

# What comes before a dot tells apart two arguments of one name.
ARGUMENTS = """
graph : GraphLike
    A `Graph`, or whatever `as_graph` takes, such as a NetworkX graph or a list of pairs.
n : int
    The number of nodes.
sides.n : int or (int, int)
    The number of nodes. A pair (rows, columns) makes the graphs bipartite.
m : int
    The number of edges.
bonds : str, float or array_like, optional
    The bond J of each edge: a key of ``edge_data``, one number for all, or a number for each edge.
    By default all are 1. Bonds that differ need a fixed or a quenched graph.
directed : bool
    Whether the edges have a direction.
loops : bool
    Whether an edge may join a node to itself.
multi : bool
    Whether a pair of nodes may have several edges.
like.loops : bool
    Whether an edge may join a node to itself; by default, if the graph has such an edge.
like.multi : bool
    Whether a pair of nodes may have several edges; by default, if the graph has such a pair.
labeling : {"stub", "vertex"}
    How graphs with loops or repeated edges are counted. "vertex" counts each adjacency matrix
    once, and "stub" once for each way to pair the ends of its edges, so that a double edge
    counts half. On simple graphs the two agree.
weight : Weight, function or array_like
    The factor W(G) in a graph's probability: one from `graphens.weights`, or a product of them.
    A function or an array p(q) of the degree q stands for W = ∏ p(q) over the nodes.
moves : Move, or list of Move or of (Move, float)
    The proposals of the chain, each with its share of the steps. By default they are chosen to
    suit the ensemble. With your own, a chain is used even where exact draws exist.
pinned : sequence of bool
    A flag for each row of ``graph.edges``. Every sample contains the flagged edges.
degrees : sequence, dict or Series of int
    The degree of each node; with `in_degrees`, its out-degree. A dict or Series names the nodes.
in_degrees : sequence, dict or Series
    The in-degree of each node. Giving them makes the graphs directed.
row_degrees : sequence, dict or Series
    The degrees on the first side. A dict or Series names the nodes.
column_degrees : sequence, dict or Series
    The degrees on the second side, which have the same sum.
blocks : sequence, dict or Series
    A label for each node. A dict or Series names the nodes.
like.blocks : sequence, dict, Series or str
    A label for each node, in order or by name; or a key of the graph's `node_data`.
edge_counts : array_like, sparse matrix or dict
    The mean number of edges between each two blocks, whose labels are taken in sorted order; or
    a dict {(r, s): count}. Without direction, the diagonal is twice the edges within a block.
degree_corrected : bool
    Whether to take the graph's degrees too. If not, the nodes of a block are alike.
key : str
    The column of the graph's `edge_data` that holds the weights.
growth.m : int, sequence of int or dict
    The number of edges that a new node brings. A sequence has one for each new node, or for all
    n. A dict such as {1: 0.7, 2: 0.3} gives the odds with which each node draws its own.
growth.multi : bool
    Whether a new node may draw the same target twice. If not, node t sends at most t edges.
power : float
    The exponent of the degree in a node's pull.
attractiveness : float
    The pull that a node has without edges. By default 1 with "in", and 0 with "total".
degree : {"in", "total"}
    Which edges q counts: those received, or all. By default "in" if directed, else "total".
age_power : float
    The exponent of the age in a node's pull. Below 0 it favours the young.
age_attractiveness : float
    What is added to the power of the age; at least 0.
bin_width : int
    How many nodes arrive in one unit of age.
types.probabilities : array_like
    For each two types, the probability that a trial becomes an edge. Symmetric, unless `directed`.
type_distribution : sequence of float
    The odds of the types 0, 1, ..., from which each node draws its own. By default equal.
points : array_like, dict or DataFrame
    A row of coordinates for each node. A dict or a data frame names the nodes.
box : (float, float), or such a pair for each axis
    The bounds (low, high) of a periodic space. By default space is open.
distance : {"euclidean", "manhattan", "chebyshev"}, float or function
    A number is the power of a Minkowski distance. A function takes two points, which may then
    be any objects, and is called for every pair.
labels : sequence, dict, Series or str
    A label for each node, in order or by name; or a key of the graph's `node_data`.
statistic : str, Statistic or function
    One number for each graph: a name from `graphens.observables`, a `Statistic`, or any Python
    function of a `Graph`, which is about a thousand times slower in a chain.
observables : str, observable, list or dict
    What to measure: a name from `graphens.observables`, a `Statistic`, or any function of a
    `Graph` that returns a number or an array. Give one, a list, or a dict that names them.
null.ensemble : model or class
    The null model: any random model, or a class such as `Canonical`, which is fitted to the
    graph by its ``like``. By default the degrees are kept.
draws : int
    The number of graphs from each chain.
chains : int
    The number of independent chains.
seed : int, SeedSequence or Generator
    The same number gives the same result. By default each call is different.
burn_in : int
    The attempted moves before a chain's first draw. By default a trial chain measures how many
    it takes to forget the start. Exact draws need none.
thin : int
    The attempted moves between two draws. By default a trial chain measures how many are needed.
start : GraphLike, list of them, or model
    Where the chains begin: at a graph of the ensemble, at the graphs of a list in turn, or each
    at its own draw from a model. It is then for you to say that this is the phase you want.
workers : int
    The number of threads; by default one for each core. It does not change the result.
executor : concurrent.futures.Executor or dask.distributed.Client
    Runs the work elsewhere, such as in other processes or on a cluster, with the same result.
checkpoint : str or path
    A file in which the work is saved as it goes. After a crash, the same call goes on from it.
progress : bool
    Whether to show a progress bar. By default a long run has one, in a terminal or a notebook.
path : str or path
    The file.
format : str
    The name of the format, such as "edgelist", "biadjacency" or "gml". By default the content
    tells. With "hyperedges" each row lists a group, and the graph is bipartite: members by groups.
file.directed : bool
    Whether the edges have a direction. If the file does not say either, edges that are all
    listed both ways are undirected and count once, edges never listed both ways are undirected,
    and a mixture is directed, with a notice.
header : bool
    Whether the first row of a table holds titles. By default the content tells.
delimiter : str
    The one character between cells. By default the content tells.
encoding : str
    The encoding of the text, such as "latin-1". By default the content tells.
entries : {"counts", "weights", "binary"}
    What the numbers of a matrix, or the weights in a table of edges, stand for: counts of
    parallel edges; weights, which go to ``edge_data["weight"]``; or one edge for any number. In
    each case 0 is no edge. By default the whole numbers of a matrix are counts, with a notice
    if that repeats an edge, and other numbers are weights. Each row of a table is one edge.
missing : bool
    Whether a missing value, such as NA, stands for a pair that was not observed: off the diagonal
    of a matrix, or as the weight of an edge. Such a pair becomes an edge whose ``edge_data["na"]``
    is True. `fit` allows for these pairs, and other analyses leave them out, with a notice.
comments : bool
    Whether lines that start with # or % are comments. By default the content tells.
columns : pair of str or int
    The two columns of a table that hold an edge's ends, by title or by position from 0.
column.weight : str or int
    The column or edge attribute that becomes ``edge_data["weight"]``.
nodes : path, DataFrame or sequence of names
    A row for each node, joined by name into `node_data`. Nodes that only this table has are
    isolated, and whole numbers that it lacks are no nodes.
node_key : str or int
    The column of `nodes` that holds the names, by title or by position from 0. "index" is the
    index of a data frame. By default it is the column that names the most nodes.
sides.bipartite : bool
    Whether the graph has two sides: the two columns of a table of edges, or the rows and the
    columns of a matrix. In a table, a name on both sides gets a prime on the second. A graph in
    another form is split so that every edge joins the sides. By default the content tells.
thousands : str
    The separator of thousands in numbers, such as "," or ".", or "" if they have none. By
    default the content tells.
sheet : str or int
    The sheet of a workbook, by name or by position from 0.
names : sequence
    A distinct name for each node.
tail : {"greater", "less", "both"}
    Whether to correct `p_greater`, `p_less`, or a two-sided p-value.
tests.method : {"max", "holm", "fdr"}
    "max" sets each standardised component against the largest in each draw, stepping down from
    the most extreme. Like "holm" it bounds the probability of any false alarm, but it loses less
    where components move together, as along a curve. "fdr" bounds the expected share of false
    alarms among those that pass.
chain.graph : object
    The chain's current graph, with `n`, `m`, ``degree(u)``, ``has_edge(u, v)``,
    ``neighbors(u)`` and more. The manual's page on extending graphens lists them.
ends.u : int
    The node at which the edge begins.
ends.v : int
    The node at which it ends.
name : str or observable
    Which of the measured observables to draw. It may be left out if there is only one.
label : str
    The entry in the legend.
ax : matplotlib.axes.Axes
    Where to draw. By default on a new figure.
"""

_MARK = re.compile(r"(\n *)\{([\w., ]+)\}(?=\n)")


@cache
def shared_arguments() -> dict[str, tuple[str, str]]:
    """By key, the type and the indented description."""
    entries = re.findall(r"^([\w.]+) : (.+)((?:\n .+)+)", ARGUMENTS, re.MULTILINE)
    return {key: (kind, text) for key, kind, text in entries}


def _defaults(thing: Any) -> dict[str, Any]:
    """Faster than `inspect.signature`, since every import pays for it."""
    function = vars(thing).get("__init__") if isinstance(thing, type) else thing
    if not isinstance(function, FunctionType):
        return {}
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    positional = zip(reversed(names), reversed(function.__defaults__ or ()))
    return dict(positional) | (function.__kwdefaults__ or {})


def _argument(key: str, defaults: dict[str, Any]) -> str:
    name, (kind, text) = key.rpartition(".")[2], shared_arguments()[key]
    if name in defaults:
        default = repr(defaults[name]).replace("'", '"')
        kind += ", optional" if default == "None" else f", default {default}"
    return f"{name} : {kind}{text}"


def _reference(key: str) -> str:
    return "- " + SOURCES[key][1].replace(", doi:", ",\n  doi:")


def _filled(text: str, defaults: dict[str, Any]) -> str:
    def inserted(mark: re.Match[str]) -> str:
        new_line, keys = mark[1], mark[2].split(", ")
        are_sources = text.endswith(f"References{new_line}----------", 0, mark.start())
        entries = (_reference(key) if are_sources else _argument(key, defaults) for key in keys)
        return "".join(f"\n{entry}" for entry in entries).replace("\n", new_line)

    return _MARK.sub(inserted, text)


def fill_in(things: list[Any]) -> None:
    """In functions, in statistics, and in classes with their methods, inherited ones too."""
    classes = {base for thing in things if isinstance(thing, type) for base in thing.__mro__}
    classes = {cls for cls in classes if cls.__module__.startswith("graphens.")}
    members = (getattr(x, "__func__", x) for cls in classes for x in vars(cls).values())
    for thing in (*things, *classes, *(x for x in members if isinstance(x, FunctionType))):
        if "}\n" in (text := thing.__doc__ or ""):  # python -OO leaves no docstring
            thing.__doc__ = _filled(text, _defaults(thing))


def introduction(thing: Any) -> str:
    """The docstring up to its first section."""
    return re.split(r"\n\n[A-Z][\w ]+\n-{3,}\n", inspect.getdoc(thing) or "")[0]


def descriptions(thing: Any) -> dict[str, str]:
    """What the docstring says of each parameter, in one line."""
    section = (inspect.getdoc(thing) or "").partition("Parameters\n----------\n")[2]
    entries = re.findall(r"^(\w[\w, ]*) : .+((?:\n .+)+)", section.split("\n\n")[0], re.MULTILINE)
    return {name: " ".join(text.split()) for names, text in entries for name in names.split(", ")}
