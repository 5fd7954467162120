import ast

from tests.conftest import ROOT

LAYERS = [
    {"cli", "plot", "__init__", "__main__"},
    {"exact", "analysis"},
    {"models"},
    {"ensembles"},
    {"direct", "moves", "weights", "observables"},
    {"io", "construct"},
    {"engine"},
    {"graph", "space", "errors", "arguments", "autocorrelation", "formatting"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for words in ((prefix + alias.name).split(".") for alias in node.names):
                if words[0] == "graphens":
                    yield words[1] if words[1:] and words[1] in DEPTH else "__init__"


def test_folders_import_only_from_their_own_layer_and_below():
    upward = [
        (path.name, part)
        for path in (ROOT / "graphens").rglob("*.py")
        for part in imported_parts(path)
        if DEPTH[part] < DEPTH[path.relative_to(ROOT / "graphens").parts[0].removesuffix(".py")]
    ]
    assert upward == []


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
