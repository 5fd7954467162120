import builtins
import dataclasses
import inspect
import pydoc
import re
import subprocess
import symtable
import sys

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import graphens as ge
from docs.site.public import PUBLIC, RETURNED, full_name, members
from graphens.bibliography import SOURCES
from graphens.docstrings import shared_arguments
from graphens.observables.statistic import Statistic
from tests.conftest import ROOT

OFF = {
    "GL01",  # the summary stands beside the opening quotes
    "ES01",  # and may say all there is to say
    "SS05",  # and may be a noun, as in "Graphs with ..."
    "SA04",  # "See Also" is a list of names
}
OFF_FOR_MEMBERS = {"SA01", "EX01"}  # their class has both
NEVER_MADE_BY_HAND = {*RETURNED, "graphens.Chain"}
NAMES = PUBLIC | {
    f"{name}.{member}": getattr(cls, member)
    for name, cls in PUBLIC.items()
    for member in members(cls)
}
CALLED = {
    name: thing
    for name, thing in NAMES.items()
    if callable(thing) and name not in NEVER_MADE_BY_HAND and thing is not ge.ConvergenceWarning
}


def sections(thing):
    return NumpyDocString(inspect.getdoc(thing))


def described(thing, section):
    entries = sections(thing)[section]
    return {name.lstrip("*"): entry.type for entry in entries for name in entry.name.split(", ")}


@pytest.mark.slow
def test_numpydoc_finds_no_fault():
    faults = []
    for name, thing in NAMES.items():
        off = OFF | (set() if name in PUBLIC else OFF_FOR_MEMBERS)
        off |= {"PR01"} if name in NEVER_MADE_BY_HAND else set()
        off |= {"PR02"} if isinstance(thing, Statistic) else set()  # it sees no signature there
        faults += [(name, text) for code, text in validate(name)["errors"] if code not in off]
    assert not faults, "\n".join(map(str, faults))


def test_each_parameter_is_described_with_its_default():
    for name, thing in CALLED.items():
        parameters = dict(inspect.signature(thing).parameters)
        parameters.pop("self", None)
        kinds = described(thing, "Parameters")
        assert list(kinds) == list(parameters), name
        for key, parameter in parameters.items():
            default, said = parameter.default, kinds[key].partition(", default ")[2]
            assert kinds[key].endswith(", optional") == (default is None), (name, key)
            assert bool(said) == (default is not None and default is not parameter.empty), name
            if said:
                value = eval(said, {"inf": float("inf"), "NaN": float("nan")})
                assert repr(value) == repr(default) or value == default, (name, key)


def test_each_field_of_a_result_is_described():
    for name, cls in RETURNED.items():
        fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
        public = {field.name for field in fields if field.name[0] != "_"} - {"provenance"}
        assert set(described(cls, "Attributes")) == public, name


def test_signatures_name_their_types():
    for name, thing in CALLED.items():
        signature = inspect.signature(thing)
        hints = [x.annotation for x in signature.parameters.values()]
        hints = set(map(str, [*hints, signature.return_annotation]))
        assert not {"Any", "typing.Any"} & hints, name


def test_see_also_names_public_things():
    for name, thing in NAMES.items():
        others = [other for names, _ in sections(thing)["See Also"] for other, _ in names]
        assert [other for other in others if not full_name(other)] == [], name


def test_examples_import_what_they_use():
    for name, thing in NAMES.items():
        if lines := sections(thing)["Examples"]:
            code = "\n".join(line[4:] for line in lines if line.startswith((">>> ", "... ")))
            table = symtable.symtable(code, name, "exec")
            unset = {x.get_name() for x in table.get_symbols() if not x.is_local()}
            assert unset <= set(dir(builtins)), name


def test_shared_text_is_all_inserted_and_all_used():
    mark = r"^ *\{([\w., ]+)\}$"
    assert [name for name, x in NAMES.items() if re.search(mark, x.__doc__, re.M)] == []
    code = "".join(path.read_text("utf-8") for path in (ROOT / "graphens").rglob("*.py"))
    used = {key for keys in re.findall(mark, code, re.M) for key in keys.split(", ")}
    assert set(shared_arguments()) <= used


@pytest.mark.parametrize("name", ["triangles", "degrees"])
def test_help_on_a_statistic_shows_its_docstring_and_not_its_class(name):
    text = pydoc.render_doc(getattr(ge.observables, name))
    assert "graph : GraphLike" in text and "Methods" not in text


@pytest.mark.slow
def test_import_without_docstrings():
    code = "import graphens as ge; print(ge.measure.__doc__, ge.Gnm(3, 2))"
    found = subprocess.run([sys.executable, "-OO", "-c", code], cwd=ROOT, capture_output=True)
    assert found.stdout.startswith(b"None Gnm"), found.stderr


def test_no_short_citation_lies_within_another():
    """`methods` finds its references by searching its text for them."""
    shorts = [short for short, _ in SOURCES.values()]
    assert all(sum(short in other for other in shorts) == 1 for short in shorts)
