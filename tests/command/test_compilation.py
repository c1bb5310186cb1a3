"""The compilation cache, on a two-file toy package so that each compilation is quick."""

import os
import subprocess
import sys

import pytest

CALLEE = """
from nag_e04.jit import kernel
@kernel
def factor() -> float:
    return {}
"""
CALLER = """
import sys
import numpy as np
from callee import factor
from nag_e04.jit import Vector, entry, select
@entry
def scaled(x: Vector, i: int) -> float:
    return factor() * x[i]
for _ in range(int(sys.argv[2])):
    value = select(scaled, float(sys.argv[1]))(np.ones(2), int(sys.argv[3]))
print(value, "numba" in sys.modules)
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(2.0))
    (tmp_path / "caller.py").write_text(CALLER)

    def run(work=1e9, calls=1, index=0, **settings):
        defaults = {"NAG_E04_CACHE": str(tmp_path / "cache"), "NAG_E04_JIT": "auto", "NUMBA_BOUNDSCHECK": "0"}
        command = [sys.executable, "-B", "caller.py", str(work), str(calls), str(index)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=tmp_path, env=os.environ | defaults | settings, **pipes)

    return run


def finish(process):
    """What it printed, and how many lines it wrote on standard error."""
    out, err = process.communicate(timeout=120)
    return out.strip(), len(err.splitlines())


def test_small_work_is_interpreted_until_it_adds_up(start):
    assert finish(start(work=1e4)) == ("2.0 False", 0)
    assert finish(start(NAG_E04_JIT="never")) == ("2.0 False", 0)
    assert finish(start(work=1e4, calls=2000)) == ("2.0 True", 1)
    assert finish(start(work=1, NAG_E04_JIT="always")) == ("2.0 True", 0)
    assert "NAG_E04_JIT is 'often'" in start(NAG_E04_JIT="often").communicate()[1]


def test_a_race_a_changed_callee_and_damage(start, tmp_path):
    assert [finish(process)[0] for process in [start(), start()]] == ["2.0 True"] * 2
    assert finish(start()) == ("2.0 True", 0)
    (file,) = (tmp_path / "cache/kernels").iterdir()
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    assert finish(start()) == ("2.0 True", 1)
    (tmp_path / "callee.py").write_text(CALLEE.format(3.0))
    assert finish(start()) == ("3.0 True", 1)


def test_no_writable_cache_is_no_error(start, tmp_path):
    assert finish(start(NAG_E04_CACHE=str(tmp_path / "callee.py/cache"))) == ("2.0 True", 1)


@pytest.mark.parametrize("index", [2, -1])
def test_bounds_checking_reaches_the_kernels(start, index):
    assert "IndexError" in start(index=index, NUMBA_BOUNDSCHECK="1").communicate()[1]


ENDLESS = """
import signal
import threading
from nag_e04.jit import allow_interrupt, entry, select
@entry
def spin(steps: int) -> None:
    for _ in range(steps):
        allow_interrupt(10**9)
signal.signal(signal.SIGINT, signal.default_int_handler)
compiled = select(spin, 1e9)
threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
try:
    compiled(10**18)
except KeyboardInterrupt:
    print("interrupted")
"""


def test_ctrl_c_reaches_a_compiled_loop(start, tmp_path):
    (tmp_path / "caller.py").write_text(ENDLESS)
    assert finish(start()) == ("interrupted", 1)


FOREIGN = """
import ctypes
import sys
import numpy as np
from nag_e04.jit import IntVector, Record, call_foreign, entry, select
class Tally(Record):
    calls: int
@entry
def twice(tally: Tally, address: int, pointers: IntVector) -> None:
    for _ in range(2):
        call_foreign(address, pointers)
        tally.calls += 1
@ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_double), ctypes.POINTER(ctypes.c_double))
def add(total, term):
    total[0] += term[0]
data, tally = np.array([1.0, 2.5]), Tally()
pointers = np.array([data.ctypes.data, data.ctypes.data + 8] + [0] * 10)
select(twice, 1e9)(tally, ctypes.cast(add, ctypes.c_void_p).value, pointers)
print(data[0], tally.calls, "nag_e04.jit.plain" in sys.modules)
"""
OTHER_INTERNALS = "import numba.core.typed_passes\ndel numba.core.typed_passes.NopythonTypeInference\n"


def test_a_kernel_calls_a_foreign_procedure_by_every_route(start, tmp_path):
    (tmp_path / "caller.py").write_text(FOREIGN)
    assert finish(start(NAG_E04_JIT="never")) == ("6.0 2 False", 0)
    assert finish(start()) == ("6.0 2 False", 1)
    (tmp_path / "caller.py").write_text(OTHER_INTERNALS + FOREIGN)
    assert finish(start()) == ("6.0 2 True", 1)
    assert finish(start()) == ("6.0 2 True", 0)


def test_the_public_route_notices_a_changed_callee(start, tmp_path):
    (tmp_path / "caller.py").write_text(OTHER_INTERNALS + CALLER)
    assert finish(start()) == ("2.0 True", 1)
    (tmp_path / "callee.py").write_text(CALLEE.format(3.0))
    assert finish(start()) == ("3.0 True", 1)
    assert finish(start(NAG_E04_CACHE=str(tmp_path / "callee.py/cache")))[0] == "3.0 True"


def test_the_command_compiles_a_family_and_refuses_what_it_cannot(tmp_path):
    def run(family, **settings):
        command = [sys.executable, "-m", "nag_e04", "compile", family]
        return subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, check=False)

    done = run("dual")
    assert done.returncode == 0 and "dual: ready in" in done.stdout
    assert "there is no family 'duel'" in run("duel").stderr
    (tmp_path / "file").touch()
    refused = run("dual", NAG_E04_CACHE=str(tmp_path / "file/cache"))
    assert refused.returncode == 2 and "set NAG_E04_CACHE to a writable folder" in refused.stderr
