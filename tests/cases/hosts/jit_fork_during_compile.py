"""A process forked while another thread compiles or loads the solver must not hang on the inherited
lock.
Source: os.register_at_fork; docs/python.md offers threads and ProcessPoolExecutor (fork on Linux before
3.14)."""

import multiprocessing
import os
import sys
import threading
import time

os.environ["NAG_E04_JIT"] = "always"
import nag_e04

problem = nag_e04.SparseProblem([1], [[2]], 4, lb=0)
first = threading.Thread(target=nag_e04.solve, args=(problem,))
first.start()
while "llvmlite" not in sys.modules:  # the thread has begun to load machine code
    time.sleep(0.005)
child = multiprocessing.get_context("fork").Process(target=nag_e04.solve, args=(problem,))
child.start()
first.join()
child.join(25)  # by now the cache holds all that the child needs
hung = child.is_alive()
state = open(f"/proc/{child.pid}/stat").read().split()[2] if hung else ""
child.kill()
print(f"the forked child hung (state {state})" if hung else f"the child ended with status {child.exitcode}")
sys.exit(hung or child.exitcode != 0)
