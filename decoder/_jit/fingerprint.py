"""A digest of all the source that can be compiled into a module's kernels."""

import ast
import hashlib
import re
import sys
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

# An import statement at the top level. To parse whole modules would slow every start.
_IMPORT = re.compile(rb"^(?:from [\w.]+ )?import (?:\([^)]*\)|.+)", re.MULTILINE)


@cache
def fingerprint(module: str) -> str:
    """Covers the module and whatever it imports, at any remove, of its package or the decoder."""
    packages = {module.partition(".")[0], "decoder"}
    found = {module, "decoder._jit"}  # The latter has the options of the compiler.
    waiting = list(found)
    while waiting:
        ours = {name for name in _imports(waiting.pop()) if name.partition(".")[0] in packages}
        waiting += ours - found
        found |= ours
    return hashlib.sha256(b"".join(map(_source, sorted(found)))).hexdigest()[:10]


@cache
def _source(module: str) -> bytes:
    return Path(sys.modules[module].__file__ or "").read_bytes()


@cache
def _imports(module: str) -> set[str]:
    """The modules that it imports, or takes a name from."""
    names = set()
    for statement in ast.parse(b"\n".join(_IMPORT.findall(_source(module)))).body:
        if isinstance(statement, ast.Import):
            names |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom):
            relative = "." * statement.level + (statement.module or "")
            parent = resolve_name(relative, sys.modules[module].__package__)
            children = (f"{parent}.{alias.name}" for alias in statement.names)
            names |= {child if child in sys.modules else parent for child in children}
    return {name for name in names if getattr(sys.modules.get(name), "__file__", None)}
