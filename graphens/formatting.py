"""Numbers and tables as people read them."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from graphens.graph.export import optional_module

if TYPE_CHECKING:
    from pandas import DataFrame

_MAX_ROWS = 24
Rows = Sequence[Sequence[str]]


def with_error(mean: float, error: float) -> str:
    """Both rounded to two digits of the error.

    >>> with_error(12.3456, 0.0789), with_error(4.672e-9, 1.3e-11)
    ('12.346 ± 0.079', '(4.672 ± 0.013)e-09')
    """
    if not (math.isfinite(mean) and 0 < error < math.inf):
        return f"{mean:.10g} ± {error:.2g}"
    size = math.floor(math.log10(max(abs(mean), error)))
    exponent = 0 if -4 <= size < 9 else size
    mean, error = mean / 10.0**exponent, error / 10.0**exponent
    digits = min(1 - math.floor(math.log10(error)), 14)
    text = " ± ".join(f"{round(x, digits) + 0:.{max(digits, 0)}f}" for x in (mean, error))
    return f"({text})e{exponent:+03d}" if exponent else text


def shown_rows(count: int) -> list[int | None]:
    """Which rows of a long table to show; None is the gap."""
    if count <= _MAX_ROWS:
        return list(range(count))
    return [*range(_MAX_ROWS - 4), None, *range(count - 3, count)]


def text_table(rows: Rows) -> str:
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(len(rows[0]))]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_table(rows: Rows, caption: str = "") -> str:
    def line(row: Sequence[str], tag: str) -> str:
        cells = (f'<{tag} style="text-align:left">{html.escape(cell)}</{tag}>' for cell in row)
        return f"<tr>{''.join(cells)}</tr>"

    head = (
        f'<caption style="caption-side:bottom">{html.escape(caption)}</caption>' if caption else ""
    )
    return f"<table>{head}{line(rows[0], 'th')}{''.join(line(r, 'td') for r in rows[1:])}</table>"


class Tabular:
    """Prints as a table with a caption, in a terminal and in Jupyter."""

    def table_rows(self) -> Rows:
        raise NotImplementedError

    def table_caption(self) -> str:
        return ""

    def table_columns(self) -> Mapping[str, Any]:
        """The numbers of the whole table, not rounded."""
        raise NotImplementedError

    def to_pandas(self) -> DataFrame:
        """Convert to a data frame.

        Returns
        -------
        pandas.DataFrame
            The whole table, with its numbers not rounded.
        """
        return optional_module("pandas").DataFrame(self.table_columns())

    def __repr__(self) -> str:
        return f"{text_table(self.table_rows())}\n{self.table_caption()}".rstrip()

    def _repr_html_(self) -> str:
        return html_table(self.table_rows(), self.table_caption())


def percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.01 else f"{share:.0%}"


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, thing: str) -> str:
    return f"{count or 'no'} {thing}{'' if count == 1 else 's'}"


def rounded(value: float, digits: int = 4) -> str:
    """So many significant digits, without an exponent where that is as short.

    >>> rounded(-0.047942769), rounded(14590.2, 3), rounded(2.0)
    ('-0.04794', '14600', '2')
    """
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e6 else text


def like_error(value: float, error: float) -> str:
    """With the decimals that `with_error` gives a number of this error. A count is shown whole.

    >>> like_error(0.4955078931, 0.0012), like_error(45.0, 0.12), like_error(1 / 3, 0)
    ('0.4955', '45', '0.3333')
    """
    if math.isfinite(value) and value == round(value) and abs(value) < 1e15:
        return f"{value:.0f}"
    if not (math.isfinite(value) and 0 < error < math.inf and 1e-4 <= abs(value) < 1e9):
        return rounded(value)
    return f"{value:.{min(max(1 - math.floor(math.log10(error)), 0), 8)}f}"


def p_value(p: float) -> str:
    """As journals print it.

    >>> p_value(0.0), p_value(0.0123), p_value(0.4955), p_value(1.0)
    ('< 0.001', '0.012', '0.50', '1.00')
    """
    if p < 0.001:
        return "< 0.001"
    return f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def z_score(z: float) -> str:
    return f"{z + 0:.2f}" if abs(z) < 10 else f"{z:.1f}"
