"""What a caller may say about a file."""

from dataclasses import dataclass

from graphens.arguments import flag
from graphens.graph.choice import Choice, checked_key
from graphens.graph.matrices import checked_entries
from graphens.graph.sides import checked_sides
from graphens.graph.thousands import checked_thousands

LISTS = ("sif", "adjlist", "hyperedges")
LAYOUTS = ("edgelist", "adjacency", "biadjacency", *LISTS)


@dataclass(frozen=True)
class Options:
    """None means: work it out."""

    directed: bool | None = None
    header: bool | None = None
    delimiter: str | None = None
    entries: str | None = None
    comments: bool | None = None
    bipartite: bool | None = None
    thousands: str | None = None
    choice: Choice = Choice()  # noqa: RUF009
    sheet: str | int | None = None
    only_first: bool = False  # whether the caller wants one graph
    has_nodes: bool = False  # and has a table of its nodes
    layout: str | None = None  # one of LAYOUTS, for the formats that could hold any
    ending: str = ""  # of the file's name, which breaks ties

    def __post_init__(self) -> None:
        mark = self.delimiter
        if mark is not None and not (
            isinstance(mark, str) and len(mark) == 1 and mark not in '"\r\n'
        ):
            raise ValueError(f"delimiter must be one character, such as ',' or ' ', not {mark!r}")
        for name in ("directed", "header", "comments"):
            if getattr(self, name) is not None:
                vars(self)[name] = flag(getattr(self, name), name)
        checked_entries(self.entries)
        checked_thousands(self.thousands)
        vars(self)["bipartite"] = checked_sides(self.bipartite, self.directed)
        vars(self)["sheet"] = None if self.sheet is None else checked_key(self.sheet, "sheet")

    @property
    def missing(self) -> bool:
        return self.choice.missing

    @property
    def open_delimiter(self) -> str | None:
        """It hints at what the marks in numbers mean, unless the caller has said that."""
        return (self.delimiter or " ") if self.thousands is None else None
