"""What Numba is given to compile.

Each kernel gets a *twin*: the same bytecode, in a namespace where other kernels are their twins and
enumerations are plain integers. The originals stay ordinary functions that a debugger can step through.
"""

import functools
import sys
from collections.abc import Callable
from enum import IntEnum
from types import FunctionType, ModuleType
from typing import Any

from llvmlite import ir as llvm
from numba import extending, types

from nag_e04.jit import cache
from nag_e04.jit.marks import FOREIGN_ARGUMENTS, call_foreign, check_signals


def twin(function: Callable[..., Any], compiled: Callable[[Any], Any]) -> FunctionType:
    """The twin of a kernel. `compiled` gives Numba's version of each kernel that it calls."""
    namespace = {"__name__": function.__module__, "__builtins__": __builtins__}
    for name, value in cache.globals_used(function).items():
        namespace[name] = compiled(value) if cache.is_kernel(value) else _stand_in(value)
    return FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)


@functools.cache
def announce() -> None:
    """Say, once, why the program has paused."""
    print("nag-e04: compiling the solver; later runs load it from the cache", file=sys.stderr, flush=True)


def _stand_in(value: Any) -> Any:
    if value is check_signals or value is call_foreign:
        return _check_signals if value is check_signals else _call_foreign
    if isinstance(value, type) and issubclass(value, IntEnum):
        return _integers(value)
    return int(value) if isinstance(value, IntEnum) else value


@functools.cache
def _integers(enumeration: type[IntEnum]) -> ModuleType:
    members = ModuleType(enumeration.__name__)
    vars(members).update({name: int(member) for name, member in enumeration.__members__.items()})
    return members


def _signal_check(typing_context: Any) -> Any:
    """Take the GIL, run any pending signal handler, and pass on the exception that it may raise."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python, name = context.get_python_api(builder), "PyErr_CheckSignals"
        check = builder.module.globals.get(name) or llvm.Function(
            builder.module, llvm.FunctionType(llvm.IntType(32), []), name
        )
        state = python.gil_ensure()
        raised = builder.call(check, [])
        python.gil_release(state)
        with builder.if_then(builder.icmp_signed("!=", raised, raised.type(0)), likely=False):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


def _foreign_call(typing_context: Any, address: Any, pointers: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(pointers)(context, builder, arguments[1]).data
        word, pointer = llvm.IntType(64), llvm.IntType(8).as_pointer()
        words = [builder.load(builder.gep(data, [word(k)])) for k in range(FOREIGN_ARGUMENTS)]
        procedure = llvm.FunctionType(llvm.VoidType(), [pointer] * FOREIGN_ARGUMENTS).as_pointer()
        builder.call(builder.inttoptr(arguments[0], procedure), [builder.inttoptr(w, pointer) for w in words])
        return context.get_dummy_value()

    return types.none(types.int64, pointers), generate


_check_signals, _call_foreign = extending.intrinsic(_signal_check), extending.intrinsic(_foreign_call)
