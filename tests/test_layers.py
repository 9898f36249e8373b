"""The import rule of docs/architecture.md."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_a_package_imports_only_from_rows_above_its_own():
    rows = [line for line in (ROOT / "docs/architecture.md").read_text().splitlines() if "| `tusou/" in line]
    layer = {name: k for k, row in enumerate(rows) for name in re.findall(r"`tusou/(\w+)", row)}
    packages = {path.parent.name for path in ROOT.glob("tusou/*/__init__.py")}
    assert packages <= set(layer)
    for path in ROOT.glob("tusou/*/**/*.py"):
        own = layer[path.relative_to(ROOT).parts[1]]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tusou"):
                for name in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    assert layer.get(name, -1) <= own, f"{path} imports {node.module}"
