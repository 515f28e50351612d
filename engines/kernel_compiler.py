"""numba's compiler, less the work that no kernel needs.

numba gives machine code to every function that it compiles, from `max` and `np.empty` up, though a
caller takes in its callees' IR and makes its own. Here only an entry gets any: a function that has
a wrapper through which Python calls it. The rest are parts, and stop at optimised IR.

Both go through all of numba's optimisations, so a kernel's instructions are what they would be
without this. Only the wrappers, which run once a call, are left rough.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# numba's names for the modules that hold a function's wrappers.
_FOR_PYTHON, _FOR_C = "wrapper", "cfunc_wrapper"


class Pipeline(Compiler):  # type: ignore[misc]
    """numba's passes, for a kernel and for all that is compiled on the way."""

    def compile_extra(self, function: Any) -> Any:
        with lean_libraries(self.state.targetctx):
            return super().compile_extra(function)


@contextmanager
def lean_libraries(target_context: Any) -> Iterator[None]:
    """Have numba compile and load into `_Library`. The caller must hold numba's compiler lock,
    so that the functions of whoever else uses numba in this process are compiled as usual."""
    codegen = target_context.codegen()
    usual, codegen._library_class = codegen._library_class, _Library
    try:
        yield
    finally:
        codegen._library_class = usual


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """One function and its callees, on their way through LLVM."""

    _entry: str | None = None  # the name of its wrapper for Python, unless it is a part

    def add_ir_module(self, module: Any) -> None:
        if module.name == _FOR_PYTHON:
            wrapper = next(f for f in module.functions if f.name.startswith("_ZN7cpython"))
            self._entry = wrapper.name
        if module.name != _FOR_C:
            super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """numba would also build a pipeline of passes for each function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if function.name == self._entry:
                self._tidy_for_good(function)
            elif not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _tidy_for_good(self, wrapper: Any) -> None:
        """A wrapper is often longer than its kernel, and further passes gain it nothing."""
        passes = binding.create_new_function_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(wrapper, self._codegen._pass_builder())
        wrapper.add_function_attribute("noinline")
        wrapper.add_function_attribute("optnone")

    def _finalize_final_module(self) -> None:
        if self._entry:
            super()._finalize_final_module()
        else:
            self._finalize_dynamic_globals()
            self._finalized = True

    @property
    def codegen(self) -> Any:
        """numba uses this to write a pointer into machine code, of which a part has none."""
        return self._codegen if self._entry else SimpleNamespace(set_env=lambda *_: None)

    def serialize_using_object_code(self) -> tuple[str, str, tuple[bytes, bytes]]:
        """What the disk keeps: a part's IR, or an entry's machine code.

        numba looks in the IR for an entry's name. The rest would be slow to load, and large.
        """
        if not self._entry:
            return self.name, "object", (b"", self._get_module_for_linking().as_bitcode())
        names = ir.Module()
        ir.GlobalVariable(names, ir.IntType(8), self._entry).initializer = ir.IntType(8)(0)
        bitcode = binding.parse_assembly(str(names)).as_bitcode()
        return self.name, "object", (self._get_compiled_object(), bitcode)
