"""Compiling through Numba's internals, which is several times quicker and gives faster code."""

import functools
import pickle
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import compiler, compiler_machinery, ir, registry, serialize, typed_passes
from numba.core.compiler_lock import global_compiler_lock

from nag_e04.jit import cache, signatures
from nag_e04.jit.linking import EntryLibrary, KernelLibrary
from nag_e04.jit.marks import INLINED
from nag_e04.jit.twins import announce, twin

_results: list[Any] = []  # keeps the machine code alive


def load_or_compile(function: Callable[..., Any]) -> Any:
    """Machine code for an entry, from our own cache if it is there."""
    with global_compiler_lock:
        context = registry.cpu_target.target_context
        processor = repr(context.codegen().magic_tuple())
        if payload := cache.load(function, processor):
            result = compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        else:
            announce()
            dispatcher, signature = _dispatcher(function, nogil=True), signatures.signature(function)
            dispatcher.compile(signature)
            result = dispatcher.overloads[signature]
            cache.store(function, processor, serialize.dumps(result._reduce()))
    _results.append(result)
    return result.entry_point


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    # Without its runtime Numba counts no references to arrays, which would cost more than a short loop.
    flags = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return _Dispatcher(twin(function, _inner_kernel), targetoptions=flags | options, pipeline_class=_Pipeline)


@functools.cache
def _inner_kernel(function: Callable[..., Any]) -> Any:
    return _dispatcher(function, no_cpython_wrapper=True, forceinline=function in INLINED)


class _Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    """Compiles a kernel once for all integers, where Numba would once for each constant passed."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        general = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), general)

    def add_overload(self, result: Any) -> None:
        if result.entry_point is None:  # a kernel has no address; its callers need only a key to find it by
            result = result._replace(entry_point=object())
            self.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Declares array indices unsigned. The test for a negative one would stop loops from vectorising."""

    _name = "nag_e04_unsigned_indices"

    def __init__(self) -> None:
        compiler_machinery.FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for node, call in list(state.calltypes.items()):
            indexes = isinstance(node, ir.SetItem) or getattr(node, "op", "") == "getitem"
            if indexes and call is not None and isinstance(call.args[0], types.Array):
                array, index, *value = call.args
                del state.calltypes[node]
                state.calltypes[node] = call.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index])
    return types.uintp if isinstance(index, types.Integer) else index


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        flags = self.state.flags
        flags.no_compile = flags.no_cpython_wrapper
        kind = KernelLibrary if flags.no_compile else EntryLibrary
        self.state.library = kind(self.state.targetctx.codegen(), self.state.func_id.modname)
        self.state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, typed_passes.NopythonTypeInference)
        passes.finalize()
        return [passes]
