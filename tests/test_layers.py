import ast
import sys
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter

from tests.conftest import ROOT

LAYERS = [
    {"cli", "plot", "__init__", "__main__"},
    {"fitting"},
    {"thermodynamics", "exact"},
    {"analysis"},
    {"jobs", "models"},
    {"ensembles"},
    {"samplers"},
    {"edge_values", "maxent"},
    {"chains"},
    {"laws"},
    {"moves"},
    {"direct"},
    {"weights"},
    {"observables", "results"},
    {"io", "construct"},
    {"engine"},
    {"rng", "autocorrelation", "formatting"},
    {"graph"},
    {"space"},
    {"compiler"},
    {"errors", "arguments", "control", "bibliography", "docstrings", "hints", "version"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "graphens").rglob("*.py")
}


@cache
def nodes_of(module):
    return list(ast.walk(ast.parse(MODULES[module].read_text("utf-8"))))


def imported_by(module):
    """Wherever the import stands: at the top, in a function, or for type checkers alone."""
    for node in nodes_of(module):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                yield from [m for m in (name, prefix[:-1]) if m in MODULES][:1]


def depth(module):
    return DEPTH[folder(module)]


def test_folders_import_only_from_their_own_layer_and_below():
    assert [(a, b) for a in MODULES for b in imported_by(a) if depth(b) < depth(a)] == []


def folder(module):
    return [*module.split("."), "__init__"][1]


def test_no_folders_import_each_other():
    """At the top, nor the subfolders of any one."""
    for level in (2, 3):
        names = {module: ".".join(module.split(".")[:level]) for module in MODULES}
        folders = {name for name in names.values() if MODULES[name].name == "__init__.py"}
        imports = {name: set() for name in folders - {"graphens"}}
        for module, name in names.items():
            if name in imports and name.count(".") == level - 1:
                imports[name] |= {names[other] for other in imported_by(module)} & folders - {name}
        assert list(TopologicalSorter(imports).static_order())  # or a CycleError names the circle


def is_private(name):
    return name.startswith("_") and not name.endswith("_")


def test_no_folder_uses_a_private_name_of_another():
    owners, uses = defaultdict(set), []
    for module, path in MODULES.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                owners[node.name].add(folder(module))
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                owners[node.id].add(folder(module))
            elif isinstance(node, ast.Attribute):
                uses.append((module, node.attr))
                if isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self":
                    owners[node.attr].add(folder(module))
            elif isinstance(node, ast.ImportFrom):
                uses += [(module, alias.name) for alias in node.names]
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "").endswith("attr"):
                uses += [(module, x.value) for x in node.args[1:2] if isinstance(x, ast.Constant)]
    foreign = [
        (m, x) for m, x in uses if is_private(x) and owners[x] and folder(m) not in owners[x]
    ]
    assert foreign == []


def test_no_class_overrides_a_private_name_of_another_folder():
    members = (vars(sys.modules[module]).values() for module in MODULES if module in sys.modules)
    classes = {x for own in members for x in own if isinstance(x, type) and x.__module__ in MODULES}
    overridden = [
        (cls, name)
        for cls in classes
        for base in cls.__mro__
        if base in classes and folder(base.__module__) != folder(cls.__module__)
        for name in vars(cls).keys() & vars(base).keys()
        if is_private(name) and name != "_abc_impl"
    ]
    assert classes and overridden == []


def test_no_modules_import_each_other_in_a_circle():
    order = TopologicalSorter({module: set(imported_by(module)) for module in MODULES})
    assert len(list(order.static_order())) == len(MODULES)  # or a CycleError names the circle


def test_slow_libraries_are_imported_late(python):
    slow = (
        "matplotlib",
        "scipy.sparse",
        "scipy.special",
        "scipy.optimize",
        "tqdm",
        "networkx",
        "pandas",
    )
    assert python(f"import sys, graphens; print(set(sys.modules) & set({slow}))") == "set()"
