import ast
import subprocess
import sys
from pathlib import Path

import symrel

PACKAGE = Path(symrel.__file__).parent
ROOMS = [
    "cli",
    "report",
    "io",
    "verification",
    "composite",
    "substation",
    "network",
    "markov",
    "structure",
    "core",
    "algebra",
    "errors",
]


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_down_only():
    upward = []
    for path in PACKAGE.glob("*/**/*.py"):
        below = ROOMS[ROOMS.index(path.relative_to(PACKAGE).parts[0]) :]
        for module in imported_modules(path):
            top, room, *_ = [*module.split("."), ""]
            if top == "symrel" and room not in [*below, "__version__"]:
                upward.append(f"{path.relative_to(PACKAGE)} imports {module}")
    assert upward == []


def test_no_text_is_ever_executed():
    calls = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", getattr(node.func, "attr", ""))
        in ("eval", "exec", "sympify", "parse_expr")
    ]
    assert calls == []


def modules_loaded_by(*arguments):
    script = (
        "import sys; from symrel.cli import main; "
        f"main({list(arguments)}, standalone_mode=False); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(run.stdout.split())


def test_help_imports_nothing_heavy():
    assert modules_loaded_by("--help").isdisjoint({"sympy", "networkx", "numpy", "flint", "rich"})


def test_a_small_model_needs_no_compiler_and_no_extra():
    loaded = modules_loaded_by("analyze", "bridge")
    assert loaded.isdisjoint({"numba", "matplotlib", "pandas", "dask", "pandapower"})


def test_every_public_name_loads():
    assert all(callable(getattr(symrel, name)) for name in symrel.__all__)
