"""A shorter way through the compiler, for functions that only melt into their callers.

Numba optimizes every function, with all that it calls, and makes machine code of it. For a function
four calls deep that happens five times, and only the last result ever runs. Here it happens once.
The two methods that are replaced are private: if a later Numba drops them, compiling is only
slower, and tests/engine/machine/test_compiled.py fails.
"""

from typing import Any

from numba.core import codegen, compiler

_EXPORTED = ("external", "linkonce_odr")


class _ForLinking(codegen.JITCodeLibrary):
    _whole: Any = None

    def _optimize_final_module(self) -> None:
        self._whole = self._final_module.clone()
        for module, linkage in (
            (self._whole, "linkonce_odr"),
            # LLVM makes no machine code of such functions.
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name in _EXPORTED:
                    function.linkage = linkage

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._whole or super()._get_module_for_linking()


class Inlining(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing, target, _ForLinking(target.codegen(), "inlined"), *others)
