"""Data flows one way, and Dagster stays at the edge."""

import ast
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "h2_pipeline"
LAYERS = [
    *("errors", "limits", "gaps"),
    *("sources", "scenario", "forecast", "network", "planning", "allocation", "store"),
    *("report", "study", "api", "orchestration", "definitions", "commands", "cli", "__main__", "__init__"),
]


@cache
def imports():
    return list(_imports())


def _imports():
    for file in PACKAGE.rglob("*.py"):
        layer = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((file.name, layer, (prefix + name.name).split(".")) for name in node.names)


def test_no_package_imports_from_a_later_one():
    backwards = [
        (file, target)
        for file, layer, target in imports()
        if target[0] == "h2_pipeline" and LAYERS.index(target[1]) > LAYERS.index(layer)
    ]
    assert backwards == []


def test_only_orchestration_imports_dagster():
    assert {layer for _, layer, target in imports() if target[0] == "dagster"} == {"orchestration"}
