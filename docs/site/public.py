"""What is public: the site lists it, and the tests check its docstrings."""

import inspect
import re
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import graphens
from graphens.direct.exact import Exact
from graphens.formatting import Tabular
from graphens.samplers.model import HasLaw

MODULES = [graphens, *filter(inspect.ismodule, (getattr(graphens, n) for n in graphens.__all__))]
EXPORTED = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}
# Classes that users meet but never make, as the reference's pages list them.
RETURNED = {
    name: resolve_name(name)
    for page in sorted((Path(__file__).parents[1] / "reference").glob("*.rst"))
    for name in re.findall(r"autoclass:: ([\w.]+)", page.read_text("utf-8"))
}
PUBLIC = EXPORTED | RETURNED

PLUGIN_BASES = (graphens.moves.Move, graphens.weights.Weight, graphens.observables.Statistic)
_FOR_USERS = {"change", "before_edit", "after_edit", "spin_change", "sign_change", "log_weight"}
_FOR_USERS |= {"propose", "value"}
# The hooks that folders call on each other.
_INTERNAL = {
    name for cls in (*PLUGIN_BASES, HasLaw, Exact) for name in (*dir(cls), *cls.__annotations__)
} - _FOR_USERS
_INTERNAL |= {name for name in dir(Tabular) if name.startswith("table_")} | {
    "table_lines",
    "table_notes",
}
_INTERNAL |= {"faults", "is_practical", "from_fields", "with_moments"}
_INTERNAL |= {"line", "line_for", "rebuilds_by", "later_sentences"}


def members(cls: Any) -> list[str]:
    """The public methods and properties. Those of plug-ins are described by their base class."""
    if not isinstance(cls, type) or (issubclass(cls, PLUGIN_BASES) and cls not in PLUGIN_BASES):
        return []
    own = {
        name
        for base in cls.__mro__
        if base.__module__.startswith("graphens.")
        for name, member in vars(base).items()
        if inspect.isfunction(member)
        or isinstance(member, property | cached_property | classmethod)
    }
    return sorted(name for name in own - _INTERNAL if not name.startswith("_"))


def full_name(code: str) -> str | None:
    """Of what code such as ``ge.scan(...)``, ``plot.scan`` or ``Scan.reweight`` names.

    Short names in lower case, such as `edges` or `graph`, more often mean something else.
    """
    match = re.fullmatch(r"(?:ge\.|graphens\.)?([\w.]+)(?:\(.*\))?", code)
    if not match:
        return None
    name = match[1]
    homes = [graphens.__name__]
    if name[0].isupper() or "_" in name:
        homes = list(dict.fromkeys(full.rpartition(".")[0] for full in PUBLIC))
    for full in (f"{home}.{name}" for home in homes):
        owner, _, member = full.rpartition(".")
        if full in PUBLIC or member in members(PUBLIC.get(owner)):
            return full
    return None
