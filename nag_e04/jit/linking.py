"""Optimising an entry and its kernels together, once.

Left to itself Numba optimises and translates each function along with everything that it calls, so a
kernel five calls deep is done five times. Here kernels stay as LLVM text until their entry is linked.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen

_CONTROL_CODE = ("nag_e04.npsol",)
"""Packages that leave their long loops to others. They compile sooner, and run faster, when kept small."""


class KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of one kernel, never run as it stands. It has the name of the kernel's module."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions if self.name.startswith(_CONTROL_CODE) else ():
            if not function.is_declaration:
                function.attributes.add("optsize")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class EntryLibrary(KernelLibrary):
    """The code of an entry and of every kernel that it reaches."""

    def finalize(self) -> None:
        module = self._final_module
        exported = {function.name for function in module.functions if not function.is_declaration}
        linked: set[Any] = set()
        pending = list(self._linking_libraries)
        while pending:
            library = pending.pop()
            if library not in linked:
                linked.add(library)
                if isinstance(library, KernelLibrary):
                    module.link_in(library._final_module, preserve=True)
                    pending += library._linking_libraries
        for library in linked:
            if not isinstance(library, KernelLibrary):  # Numba's own helpers, which arrive self-contained
                module.link_in(library._get_module_for_linking(), preserve=True)
        # LLVM may drop the unused arguments of an internal function: most of a large named tuple.
        for function in module.functions:
            if not function.is_declaration and function.name not in exported:
                function.linkage = binding.Linkage.internal
        # Vectorising straight-line code puts the partial sums of a dot product in one register.
        # Neither kind of vectorisation reorders any arithmetic.
        options = {"opt": 3, "loop_vectorize": True, "slp_vectorize": True}
        if hasattr(self._codegen, "_pass_builder"):
            builder = self._codegen._pass_builder(**options)
            builder.getModulePassManager().run(module, builder)
        else:  # Numba 0.61
            self._codegen._module_pass_manager(**options).run(module)
        module.verify()
        self._finalize_final_module()
