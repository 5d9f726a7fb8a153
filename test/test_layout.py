"""Imports run one way, as docs/architecture.md says."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = "model maps solvers fleet simulation formats bench report nodes cli".split()  # noqa: SIM905
SOURCES = sorted(
    file.relative_to(ROOT)
    for layer in LAYERS
    for file in (ROOT / "mapfmg_ros" / layer).rglob("*.py")
)


def imports(file):
    for node in ast.walk(ast.parse((ROOT / file).read_text())):
        if isinstance(node, ast.ImportFrom):
            name = "." * node.level + (node.module or "")
            yield resolve_name(name, ".".join(file.parent.parts)).split(".")


def own_imports(file):
    return [name[1:] for name in imports(file) if name[0] == "mapfmg_ros" and name[1:]]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_package_imports_only_those_below_it(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    files = [file for file in SOURCES if file.parts[1] == layer]
    assert files
    assert [(file, name) for file in files for name in own_imports(file) if name[0] in above] == []


def test_no_node_imports_another():
    assert [
        (file, name)
        for file in SOURCES
        if file.parts[1] == "nodes"
        for name in own_imports(file)
        if name[0] == "nodes" and name[1] not in ("common", file.parts[2])
    ] == []
