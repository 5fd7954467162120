"""Numbers as text, with a separator of thousands that the caller has named."""

import re
from typing import Any

from graphens.arguments import Array
from graphens.graph.columns import as_column

_MARKS = ("", ",", ".", " ", "'", "’", "_", "\xa0", "\u202f")


def checked_thousands(mark: Any) -> str | None:
    if mark is not None and mark not in _MARKS:
        raise ValueError(
            f"thousands must be ',', '.', ' ' or an apostrophe, or '' for none, not {mark!r}"
        )
    return mark


def ungrouped(text: str, mark: str) -> str:
    """A number loses the separators, and gets a decimal point. Other text stays."""
    groups = " \xa0\u202f" if mark.isspace() else mark
    if not re.fullmatch(rf"[+−-]?\d(?:[\d.,{groups}]*\d)?", text):
        return text
    whole = rf"\d{{1,3}}(?:[{groups}]\d{{3}})+|\d+" if mark else r"\d+"
    point = ".,".replace(mark, "")
    if found := re.fullmatch(rf"([+−-]?)({whole})([{point}]\d+)?", text):
        sign, digits, decimals = found.groups("")
        return sign.replace("−", "-") + re.sub(r"\D", "", digits) + decimals.replace(",", ".")
    if re.fullmatch(r"[+−-]?\d+[.,]\d+", text):
        raise ValueError(
            f"{text!r} does not fit thousands={mark!r}, which parts groups of three digits"
        )
    return text


def ungrouped_column(column: Array, mark: str | None) -> Array:
    """A column of such texts as numbers. Any other stays."""
    if mark is None or column.dtype != object or {*map(type, column.tolist())} - {str, type(None)}:
        return column
    texts = [x and ungrouped(x, mark) for x in column.tolist()]
    if not all(re.fullmatch(r"[+-]?(?!0\d)\d+(?:\.\d+)?", x) for x in texts if x):
        return column
    return as_column((float(x) if "." in x else int(x)) if x else None for x in texts)
