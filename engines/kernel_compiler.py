"""numba's compiler, less the work that no kernel needs.

numba gives machine code to every function that it compiles, from `max` and `np.empty` up, though a
caller takes in its callees' IR and makes its own. Here only an entry gets any: a function that has
a wrapper through which Python calls it. The rest are parts, and stop at optimised IR.

Both go through all of numba's optimisations, since kernels slow down with fewer. Only the wrappers,
which run once a call, are left rough.
"""

from collections.abc import Iterable
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# numba's names for the modules that hold a function's wrappers, and how its symbols start.
_FOR_PYTHON, _FOR_C = "wrapper", "cfunc_wrapper"
_WRAPPER, _ENVIRONMENT = "_ZN7cpython", "_ZN08NumbaEnv"


class Pipeline(Compiler):  # type: ignore[misc]
    """numba's passes, for a kernel and for all that is compiled on the way."""

    def compile_extra(self, function: Any) -> Any:
        """This runs under numba's lock, so others who use numba here get its usual libraries."""
        codegen = self.state.targetctx.codegen()
        usual, codegen._library_class = codegen._library_class, _Library
        try:
            return super().compile_extra(function)
        finally:
            codegen._library_class = usual


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """One function and its callees, on their way through LLVM."""

    _entry = ""  # the name of its wrapper for Python, which a part lacks
    _final_module: Any

    def add_ir_module(self, module: Any) -> None:
        if module.name == _FOR_PYTHON:
            (self._entry,) = (f.name for f in module.functions if f.name.startswith(_WRAPPER))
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
        """A part keeps its IR for its callers, and loads only the pointers that numba will set."""
        if not self._entry:
            self._finalize_dynamic_globals()
            self._finalized = True
            names = (variable.name for variable in self._get_module_for_linking().global_variables)
            self._final_module = self._defining(n for n in names if n.startswith(_ENVIRONMENT))
        super()._finalize_final_module()

    def serialize_using_object_code(self) -> Any:
        """Nothing links to an entry, so numba needs only its name, and IR is slow to load."""
        if not self._entry:
            return super().serialize_using_object_code()
        names = self._defining([self._entry]).as_bitcode()
        return self.name, "object", (self._get_compiled_object(), names)

    def _defining(self, names: Iterable[str]) -> Any:
        """A module that has nothing but a null pointer of each name."""
        pointers = "".join(f'\n@"{name}" = common global ptr null' for name in names)
        return binding.parse_assembly(f"{self._codegen._create_empty_module(self.name)}{pointers}")
