"""What the XML formats share. The parser is the standard library's, and entities are refused."""

import re
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

from graphens.arguments import Array
from graphens.graph.columns import as_text
from graphens.graph.graph import Graph
from graphens.io.listing import Record
from graphens.io.source import BrokenFile

NO_ENTITIES = "XML entities are not expanded; remove the <!ENTITY> declarations"
_TYPES: dict[str, Callable[[str], Any]] = {
    "boolean": lambda text: text.strip().lower() in ("true", "1"),
    **dict.fromkeys(("int", "integer", "long", "short", "byte", "biginteger"), int),
    **dict.fromkeys(("float", "double", "bigdecimal"), float),
}
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class XmlReader:
    """Calls `start` and `end` with tags that have no prefix, and gathers the text between."""

    def __init__(self) -> None:
        self.text: list[str] = []
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = lambda tag, given: self.start(tag.rpartition(":")[2], given)
        parser.EndElementHandler = lambda tag: self.end(tag.rpartition(":")[2])
        parser.CharacterDataHandler, parser.EntityDeclHandler = self.text.append, self._refuse

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError

    def parse(self, text: str) -> None:
        try:
            self._parser.Parse(text.lstrip().encode(errors="replace"), True)
        except expat.ExpatError as error:
            raise BrokenFile(f"broken XML: {expat.ErrorString(error.code)}", error.lineno) from None

    def store(self, record: Record, name: str, kind: str, text: str) -> None:
        try:
            if text.strip() or kind not in _TYPES:
                record[name] = _TYPES.get(kind, str)(text)
        except ValueError:
            raise BrokenFile(f"{name} is declared {kind}, but is {text!r:.40}", self.line) from None

    def _refuse(self, *_: Any) -> None:
        raise BrokenFile(NO_ENTITIES, self.line)


def escaped(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else as_text(value)
    if _NOT_IN_XML.search(text):
        raise ValueError(f"XML cannot hold a control character in {text!r:.40}; use format='gml'")
    return re.sub(r"""[&<>"'\t\r\n]""", lambda match: f"&#{ord(match[0])};", text)


def node_ids(graph: Graph) -> list[str]:
    ids = [escaped(name) for name in graph.names or range(graph.n)]
    if len(set(ids)) < graph.n:
        raise ValueError("two names are the same as text; use format='npz'")
    return ids


def type_of(column: Array) -> str:
    kinds = set(map(type, column.tolist())) - {type(None)}
    if kinds == {bool}:
        return "boolean"
    return "long" if kinds == {int} else "double" if kinds <= {int, float} else "string"
