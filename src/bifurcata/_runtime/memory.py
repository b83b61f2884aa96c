"""Memory for results: refuse what cannot fit, and use again what the caller has dropped.

The system clears every fresh page, which takes longer than computing a wide result. So the last few
dropped blocks are kept, marked as free for the system to take back when it needs them.
"""

import math
import mmap
import os
import weakref
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import TooLargeError

_LIMIT_FILES = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_LEAST_KEPT, _MOST_KEPT = 2**22, 2**28
_dropped: dict[int, mmap.mmap] = {}


def require_memory(size: float, what: str = "the result") -> None:
    """Refuse a size in bytes that cannot fit in memory."""
    if size > 2**26 and size > (limit := _limit()):
        raise TooLargeError(f"{what} would take {_in_units(size)}, and memory holds {_in_units(limit)}")


def allocate(shape: tuple[int, ...], *layouts: tuple[tuple[int, ...], type]) -> list[NDArray[Any]]:
    """Outputs for a batch, each with its own last axes and type."""
    count = math.prod(shape)
    sizes = [count * math.prod(axes) * np.dtype(kind).itemsize for axes, kind in layouts]
    require_memory(sum(sizes))
    return [_empty(shape + axes, kind, size) for (axes, kind), size in zip(layouts, sizes, strict=True)]


def _empty(shape: tuple[int, ...], kind: type, size: int) -> NDArray[Any]:
    if not _LEAST_KEPT <= size <= _MOST_KEPT or not hasattr(mmap, "MADV_FREE"):
        return np.empty(shape, kind)
    block = _dropped.pop(size, None)
    if block is None:
        _dropped.clear()
        try:
            block = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
        except OSError:
            return np.empty(shape, kind)
        with suppress(AttributeError, OSError):
            block.madvise(mmap.MADV_HUGEPAGE)
    # Every view has this array as its base, so it lives as long as any of them.
    owner: NDArray[Any] = np.frombuffer(block, kind)
    weakref.finalize(owner, _keep, block).atexit = False
    return owner.reshape(shape)


def _keep(block: mmap.mmap) -> None:
    if sum(_dropped.copy()) + len(block) > _MOST_KEPT:
        _dropped.clear()
    with suppress(OSError):
        block.madvise(mmap.MADV_FREE)
        _dropped[len(block)] = block


def _limit() -> float:
    limits = [2.0**46]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _LIMIT_FILES:
        with suppress(ValueError, OSError), open(path) as file:
            limits.append(int(file.read()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _in_units(size: float) -> str:
    unit, scale = ("TB", 1e12) if size >= 1e12 else ("GB", 1e9) if size >= 1e9 else ("MB", 1e6)
    return f"{size / scale:,.1f} {unit}"
