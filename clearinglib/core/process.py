"""Settings of the process that make it quicker."""

from functools import cache

_LARGEST_REUSED_BLOCK = 30_000_000


@cache
def keep_freed_memory() -> None:
    """Ask for a large block, and free it untouched, which costs nothing.

    glibc then keeps blocks up to that size for reuse (mallopt(3), on the dynamic mmap threshold). Otherwise it hands
    each array back to the system, which must clear the pages again for the next.
    """
    bytes(_LARGEST_REUSED_BLOCK)
