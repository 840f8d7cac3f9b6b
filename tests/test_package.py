"""The layout that docs/architecture.md describes."""

import ast
import subprocess
import sys

import pytest

from .helpers import ROOT

PACKAGE = ROOT / "r2extend"
LAYERS = {
    "_results": 1, "_learn": 1, "_planning": 1, "simulation": 1, "_reported": 1,
    "_adapters": 2, "_display": 2,
    "_stats": 3,
    "exceptions": 4,
}  # fmt: skip
MAY_IMPORT = {
    "statsmodels": {"_adapters"},
    "sklearn": {"_adapters", "_learn"},
    "matplotlib": set(LAYERS) - {"_stats", "_adapters"},
}


def imports(path):
    depth = len(path.relative_to(PACKAGE).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module and node.level in (0, depth):
            yield node.module.partition(".")[0]
        elif isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)


@pytest.mark.parametrize("part", LAYERS)
def test_imports_run_one_way(part):
    paths = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/*.py")]
    assert paths
    for path in paths:
        for name in imports(path):
            assert LAYERS.get(name, 9) > LAYERS[part], f"{path.name} imports {name}"
            assert part in MAY_IMPORT.get(name, LAYERS), f"{path.name} imports {name}"


def test_every_part_has_a_layer():
    assert {path.stem for path in PACKAGE.iterdir()} - {"__init__", "__pycache__", "py"} == set(
        LAYERS
    )


def test_import_is_light():
    code = "import sys, r2extend; print({'sklearn', 'matplotlib'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip()
        == "set()"
    )
