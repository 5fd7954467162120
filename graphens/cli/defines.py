"""GraphGen's def.h: lines of #define NAME value."""

import re

from graphens.errors import warn
from graphens.io.source import LINE_END, BrokenFile, decoded, naming, read_bytes

# The option that each name sets.
OPTIONS = {
    "ENSEMBLE": "ensemble",
    "GRAPH_TYPE": "graph_type",
    "SAVE_FORMAT": "save_format",
    "WEIGHT_FUNCTION": "weight",
    "RATIO_WEIGHT_FUNCTION": "ratio",
    "SWEEP": "sweep",
    "THERM": "therm",
    "GRAPHS": "graphs",
    "INITIAL_N_NODES": "nodes",
    "INITIAL_N_LINKS": "links",
    "HIST": "histogram",
    "MU": "mu",
}
# Sizes of GraphGen's arrays, and its choice of generator.
_WITHOUT_EFFECT = ("NV", "NL", "NO_DRAND48")
_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?\*/|//[^\n]*', re.S)
_MAX_EXPANDED = 10_000


def read_defines(path: str) -> dict[str, str]:
    """The text of each option that the file sets."""
    with naming(path):
        text = LINE_END.sub("\n", decoded(read_bytes(path), None))
        text = _COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)
        defines = _defines(text)
        if not defines.keys() & OPTIONS.keys():
            raise BrokenFile("it has no line such as #define ENSEMBLE 2")
    used = set(re.findall(r"\w+", " ".join(defines.values())))
    for name in defines.keys() - {*OPTIONS, *_WITHOUT_EFFECT, *used}:
        if defines[name]:
            warn(f"{path}: {name} is not one of GraphGen's constants, and has no effect")
    return {OPTIONS[name]: _expanded(name, defines) for name in defines if name in OPTIONS}


def _defines(text: str) -> dict[str, str]:
    defines: dict[str, str] = {}
    active: list[bool] = []
    for line, content in enumerate(re.sub(r"\\\n", " ", text).split("\n"), 1):
        found = re.fullmatch(r"\s*#\s*(\w+)\s*(\w*)(?:\(q\))?(.*)", content)
        word, name, value = found.groups() if found else ("", "", "")
        if word in ("ifdef", "ifndef"):
            active.append((name in defines) == (word == "ifdef"))
        elif word == "if" and name.isdigit() and not value.strip():
            active.append(name != "0")
        elif word == "else" and active:
            active[-1] = not active[-1]
        elif word == "endif" and active:
            active.pop()
        elif word in ("if", "elif"):
            raise BrokenFile(f"#{word} is not evaluated; keep only the lines that apply", line)
        elif word == "define" and all(active):
            defines[name] = value.strip()
        elif word == "undef" and all(active):
            defines.pop(name, None)
    return defines


def _expanded(name: str, defines: dict[str, str]) -> str:
    value = defines[name]
    if name == "HIST":
        return value.strip('"“”')
    for _ in defines:  # a constant may be written in terms of others
        value = re.sub(r"\b[A-Za-z_]\w*", lambda m: defines.get(m[0], m[0]), value[:_MAX_EXPANDED])
    return value
