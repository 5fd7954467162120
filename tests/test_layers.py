import ast
from graphlib import TopologicalSorter

from tests.conftest import ROOT

LAYERS = [
    {"cli", "plot", "__init__", "__main__"},
    {"fitting"},
    {"thermodynamics", "exact"},
    {"analysis"},
    {"jobs"},
    {"models", "weighted"},
    {"ensembles"},
    {"chains", "maxent"},
    {"direct", "moves", "weights"},
    {"observables", "sampling"},
    {"io", "construct"},
    {"engine"},
    {"rng"},
    {"graph", "space", "autocorrelation", "formatting"},
    {"compiler"},
    {"errors", "arguments"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "graphens").rglob("*.py")
}


def imported_by(module):
    """Wherever the import stands: at the top, in a function, or for type checkers alone."""
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                yield from [m for m in (name, prefix[:-1]) if m in MODULES][:1]


def depth(module):
    return DEPTH[[*module.split("."), "__init__"][1]]


def test_folders_import_only_from_their_own_layer_and_below():
    assert [(a, b) for a in MODULES for b in imported_by(a) if depth(b) < depth(a)] == []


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
