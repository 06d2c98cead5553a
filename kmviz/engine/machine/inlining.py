"""Quicker compiling for functions that are only ever inlined into kernels.

Numba optimizes every function, with all that it calls, and makes machine code of it. For a function
four calls deep that happens five times, and only the last result ever runs. Here it happens once.
This overrides private methods of Numba's, so `compiled` does without it if the import fails.
"""

from typing import Any

from numba.core import codegen, compiler

from kmviz.engine.machine.internals import needed_to

_EXPORTED = ("external", "linkonce_odr")

# Fail now, and not while compiling, if one of these has gone.
for _name in ("_optimize_final_module", "_get_module_for_linking", "_ensure_finalized"):
    getattr(codegen.JITCodeLibrary, _name)


class _ForLinking(codegen.JITCodeLibrary):
    _whole: Any = None

    def _optimize_final_module(self) -> None:
        with needed_to("compile quickly"):
            self._whole = self._final_module.clone()
        if self._whole is None:
            super()._optimize_final_module()
            return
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
