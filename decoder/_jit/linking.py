"""Compiles a kernel that only other kernels call just far enough to be linked into them.

numba optimises every function and turns it into machine code, and then does both again within each
caller. For kernels that lie several calls deep, that is a quarter of the time of a first start.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_final_module(self) -> None:
        """Keep the code for the callers, and give the engine only numba's own variables."""
        code = self._shared_module = self._final_module
        for function in code.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
        names = (each.name for each in code.global_variables if "NumbaEnv" in each.name)
        variables = "".join(f'@"{name}" = common global i8* null\n' for name in names)
        self._final_module = binding.parse_assembly(variables)
        self._final_module.triple, self._final_module.data_layout = code.triple, code.data_layout


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    """A pipeline whose functions cannot be run by themselves."""

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        library = _LinkOnlyLibrary(target.codegen(), "link only")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)
