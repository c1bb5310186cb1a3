"""Compiling an entry and the kernels it calls with Numba.

Each kernel gets a *twin*: the same bytecode, in a namespace where other kernels are their twins and
enumerations are plain integers. The originals stay ordinary functions that a debugger can step through.
"""

import functools
import pickle
import sys
from collections.abc import Callable
from enum import IntEnum
from types import FunctionType, ModuleType
from typing import Any

from llvmlite import ir as llvm
from numba import extending, types
from numba.core import cgutils, compiler, compiler_machinery, ir, registry, serialize, typed_passes
from numba.core.compiler_lock import global_compiler_lock

from nag_e04.jit import cache, signatures
from nag_e04.jit.linking import EntryLibrary, KernelLibrary
from nag_e04.jit.marks import INLINED, check_signals


def load_or_compile(function: Callable[..., Any]) -> Callable[..., Any]:
    """Machine code for an entry, callable from Python with positional arguments."""
    with global_compiler_lock:
        context = registry.cpu_target.target_context
        processor = repr(context.codegen().magic_tuple())
        if payload := cache.load(function, processor):
            result = compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        else:
            _announce()
            result = _compile(function)
            cache.store(function, processor, serialize.dumps(result._reduce()))
    _results.append(result)
    compiled: Callable[..., Any] = result.entry_point
    return signatures.checked(function, compiled) if cache.checks_bounds() else compiled


_results: list[Any] = []  # keeps the machine code alive


@functools.cache
def _announce() -> None:
    print("nag-e04: compiling the solver; later runs load it from the cache", file=sys.stderr, flush=True)


def _compile(function: Callable[..., Any]) -> Any:
    dispatcher = _dispatcher(function, nogil=True)
    signature = signatures.signature(function)
    dispatcher.compile(signature)
    return dispatcher.overloads[signature]


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    namespace = {"__name__": function.__module__, "__builtins__": __builtins__}
    namespace |= {name: _twin(value) for name, value in cache.globals_used(function).items()}
    twin = FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)
    # Without its runtime Numba counts no references to arrays, which would cost more than a short loop.
    flags = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return _Dispatcher(twin, targetoptions=flags | options, pipeline_class=_Pipeline)


def _twin(value: Any) -> Any:
    if value is check_signals:
        return _check_signals
    if cache.is_kernel(value):
        return _inner_kernel(value)
    if isinstance(value, type) and issubclass(value, IntEnum):
        return _integers(value)
    return int(value) if isinstance(value, IntEnum) else value


def _signal_check(typing_context: Any) -> Any:
    """Take the GIL, run any pending signal handler, and pass on the exception that it may raise."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        check_type = llvm.FunctionType(llvm.IntType(32), [])
        check = cgutils.get_or_insert_function(builder.module, check_type, "PyErr_CheckSignals")
        state = python.gil_ensure()
        raised = builder.call(check, [])
        python.gil_release(state)
        with builder.if_then(cgutils.is_not_null(builder, raised), likely=False):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


_check_signals = extending.intrinsic(_signal_check)


@functools.cache
def _inner_kernel(function: Callable[..., Any]) -> Any:
    return _dispatcher(function, no_cpython_wrapper=True, forceinline=function in INLINED)


@functools.cache
def _integers(enumeration: type[IntEnum]) -> ModuleType:
    members = ModuleType(enumeration.__name__)
    vars(members).update({name: int(member) for name, member in enumeration.__members__.items()})
    return members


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
        self.state.library = kind(self.state.targetctx.codegen(), "nag_e04")
        self.state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, typed_passes.NopythonTypeInference)
        passes.finalize()
        return [passes]
