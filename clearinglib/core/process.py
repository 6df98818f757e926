"""Settings of the process that make it quicker."""

import atexit
import gc
import os
import sys
from functools import cache

_LARGEST_REUSED_BLOCK = 30_000_000


def tune_for_a_short_life() -> None:
    """For a command, which does one job and ends."""
    gc.set_threshold(200_000)  # it gains nothing by searching its imports for cycles
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no algebra is done, and NumPy's idle threads spin
    sys.setswitchinterval(0.001)  # the thread that talks to a kernel need not wait for one that imports
    keep_freed_memory()


@cache
def keep_freed_memory() -> None:
    """Ask for a large block, and free it untouched, which costs nothing.

    glibc then keeps blocks up to that size for reuse (mallopt(3), on the dynamic mmap threshold). Otherwise it hands
    each array back to the system, which must clear the pages again for the next.
    """
    bytes(_LARGEST_REUSED_BLOCK)
