"""The machine's means: threads, instruction sets and memory."""

import os
from contextlib import suppress

from .._errors import BifurcataError, TooLargeError, unknown
from . import _core
from .inputs import whole_number

#: In the order of the clones in c/kernel.h.
_INSTRUCTION_SETS = ("portable", "avx2", "avx512")
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_threads: int | None = None


def set_threads(count: int | None) -> None:
    """Set how many threads a batch may use. Results do not depend on it.

    None restores the default: the variable BIFURCATA_THREADS, or else every core that the process may use.
    """
    global _threads
    _threads = None if count is None else whole_number("the thread count", count, least=1)


def get_threads() -> int:
    """How many threads a batch may use."""
    if _threads is not None:
        return _threads
    if text := os.environ.get("BIFURCATA_THREADS", "").strip():
        return whole_number("BIFURCATA_THREADS", int(text) if text.isdecimal() else text, least=1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def instruction_sets() -> list[str]:
    """Those that this build can run here, the fastest last."""
    return [name for clone, name in enumerate(_INSTRUCTION_SETS) if _core.supports(clone)]


def use_instruction_set(name: str | None = None) -> None:
    """Choose one by name; by default the one in the variable BIFURCATA_SIMD, or else the fastest."""
    name = name or os.environ.get("BIFURCATA_SIMD", "").strip().lower() or instruction_sets()[-1]
    if name not in _INSTRUCTION_SETS:
        raise unknown("BIFURCATA_SIMD", name, _INSTRUCTION_SETS)
    if name not in instruction_sets():
        raise BifurcataError(f"BIFURCATA_SIMD: {name} cannot run here; use {' or '.join(instruction_sets())}")
    _core.choose(_INSTRUCTION_SETS.index(name))


def require_memory(size: float, what: str = "the result") -> None:
    """Refuse a size in bytes that cannot fit in memory."""
    if size > 2**26 and size > (limit := _memory()):
        raise TooLargeError(f"{what} would take {_in_units(size)}, and memory holds {_in_units(limit)}")


def _memory() -> float:
    limits = [2.0**46]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _MEMORY_LIMITS:
        with suppress(ValueError, OSError), open(path) as file:
            limits.append(int(file.read()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _in_units(size: float) -> str:
    unit, scale = next((u, s) for u, s in (("TB", 1e12), ("GB", 1e9), ("MB", 1)) if size >= s)
    return f"{size / max(scale, 1e6):,.1f} {unit}"


use_instruction_set()
