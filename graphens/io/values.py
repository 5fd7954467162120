"""Names, numbers and other values, between text and Python."""

import datetime
import html
import json
import math
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.errors import warn
from graphens.graph.columns import as_column, as_text

NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
_IS_NUMBER = re.compile(NUMBER, re.ASCII).fullmatch
_IS_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII).fullmatch
_IS_WHOLE = re.compile(r"(0|[1-9]\d*)[.,]0+|\d[.,]\d+[eE]\+?\d\d?|\d[eE]\+\d\d", re.ASCII).fullmatch
_IS_PADDED = re.compile(r"0\d+|\d{19,}", re.ASCII).fullmatch
_GAPS = "\xa0\u202f'’"  # a plain space is likelier to part two numbers
_IS_GROUPED = re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[,.{_GAPS}]\d{{3}})+(?:[.,]\d+)?").fullmatch
_MISSING = {"", "na", "n/a", "nan", "null"}
_NO_ENTRY = {"-", "--", "–", "—", ".", "#N/A", "<NA>", "None"}
_FLAGS = {"true": True, "false": False}
# As spreadsheets spell them in other languages.
_FLAGS |= dict.fromkeys(("wahr", "vrai", "verdadero"), True)
_FLAGS |= dict.fromkeys(("falsch", "faux", "falso"), False)
_ENOUGH = 1000  # words in a row, to show that a column is text
_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z]{2,8});")


class Literal(str):
    """Text that could pass for a missing value or an error, but stood in quotes."""


class Absent(str):
    """NA in a file that, like R's, has quotes round all of its text."""


def without_na(cells: list[str], meaning: str) -> list[str]:
    """With "" for a bare NA. Among other words it could be a name, so a notice tells."""
    if "NA" not in cells:
        return cells
    is_open = any(type(cell) is str and cell == "NA" for cell in cells)
    if is_open and any(entry(cell) is None and not is_quantity(cell) for cell in set(cells)):
        warn(f"NA was read as {meaning}; if it is a name, put quotes round it")
    return ["" if cell == "NA" and not isinstance(cell, Literal) else cell for cell in cells]


def is_number(text: str) -> bool:
    return _IS_NUMBER(text) is not None


def number(text: str) -> int | float:
    """With a decimal point or a decimal comma."""
    return int(text) if _IS_INTEGER(text) else float(text.replace(",", "."))


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING or text in _NO_ENTRY


def is_quantity(text: str) -> bool:
    return bool(_IS_NUMBER(text) or _IS_GROUPED(text)) or text.lstrip("-") == "inf"


def is_flag(text: str) -> bool:
    return text.lower() in _FLAGS


def entry(text: str) -> float | None:
    """A cell of a matrix: NaN if it is left open, and None if it is no entry at all."""
    if is_number(text):
        return float(text.replace(",", "."))
    return math.nan if is_missing(text) else _FLAGS.get(text.lower())


def node_names(texts: Sequence[str]) -> list[Hashable]:
    """Integers if all of them are. "007" is a name, and stays one."""
    if all(_IS_INTEGER(text) or _is_whole(text) for text in texts):
        return [int(number(text)) for text in texts]
    return list(map(str, texts))


def _is_whole(text: str) -> bool:
    return bool(_IS_WHOLE(text)) and number(text) % 1 == 0 and number(text) <= 2**53


def column_of(texts: Sequence[str], delimiter: str | None = None) -> Array:
    """Numbers or flags if all that are given are, else text. What is missing is None."""
    if len(texts) > _ENOUGH and all(
        entry(t) is None and not is_quantity(t) for t in texts[:_ENOUGH]
    ):
        return np.array([str(text) or None for text in texts], object)
    given = {text for text in texts if text.lower() not in _MISSING or type(text) is Literal}
    if plain := without_thousands(given, delimiter):
        texts, given = [plain.get(text, text) for text in texts], set(plain.values())
    if all(text.lower() in _FLAGS for text in given):
        return as_column(_FLAGS.get(text.lower()) for text in texts)
    if all((is_number(t) and not _IS_PADDED(t)) or t.lstrip("-") == "inf" for t in given):
        return as_column(number(text) if text in given else None for text in texts)
    words = [text for text in given if not is_number(text)]
    if words and 2 * len(words) < len(given):
        warn(f"a column of numbers also holds {min(words)!r:.30}, so it was kept as text")
    return as_column(str(text) or None for text in texts)


def without_thousands(
    given: set[str], delimiter: str | None = None, *, by_commas: bool = False
) -> dict[str, str] | None:
    """If numbers have separators for thousands, and all of them agree on which.

    Where a mark could be either, it is a decimal one; but not a comma, if `by_commas`. A notice
    tells if the file suggests otherwise. There is none without a `delimiter`.
    """
    if not any(map(_IS_GROUPED, given)):
        return None
    if all(map(is_number, given)) and not {".", ","} <= set("".join(given)):
        mark = "," if "," in "".join(given) else "."
        marked = [text for text in given if mark in text]
        is_open, has_whole = all(map(_IS_GROUPED, marked)), len(marked) < len(given)
        if mark == ",":
            is_suspect = has_whole or delimiter == ","
        else:  # a program that writes 2 for 2.000 would not write 1.250
            is_suspect = delimiter == ";" or (has_whole and any(x[-1] == "0" for x in marked))
        is_separator = is_open and by_commas and mark == ","
        if is_open and is_suspect and delimiter:
            warn(
                f"the {'comma' if mark == ',' else 'point'} in {min(marked)!r} was read as a "
                f"{'separator of thousands' if is_separator else 'decimal mark'}; give "
                f"thousands={mark!r} if it parts thousands, and otherwise thousands=''"
            )
        if not is_separator:
            return None
    for separator, point in ((",", "."), (".", ","), (_GAPS, ".,")):
        form = rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{separator}]\d{{3}})+|\d+)(?:[{point}]\d+)?"
        form = rf"{form}(?:[eE][+-]?\d+)?"
        if all(re.fullmatch(form, text, re.ASCII) for text in given):
            return {text: re.sub(f"[{separator}]", "", text) for text in given}
    return None


def with_entities(text: str) -> str:
    """As ASCII that is safe between double quotes."""
    text = html.escape(text, quote=False).replace('"', "&quot;")  # igraph knows only named ones
    return re.sub(r"[^ -~]|\\", lambda match: f"&#{ord(match[0])};", text)


def without_entities(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        code = match[0][2:-1]
        return chr(int(code)) if code.isdigit() and int(code) < 0xD800 else html.unescape(match[0])

    return _ENTITY.sub(character, text) if "&" in text else text


def to_json(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        if isinstance(item, datetime.date):
            return as_text(item)
        raise ValueError(f"cannot store {item!r:.60} in a file; turn it into text or a number")

    return json.dumps(value, default=plain)


def names_from_json(names: Any) -> Any:
    """JSON has no tuples, and a name cannot have been a list."""
    return tuple(map(names_from_json, names)) if isinstance(names, list) else names
