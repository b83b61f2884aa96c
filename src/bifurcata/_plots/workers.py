"""Draw the papers' figures in two processes. They return bytes, so that stopping one harms no file."""

import gc
import io
import multiprocessing
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from typing import TYPE_CHECKING

from bifurcata._errors import BifurcataError

if TYPE_CHECKING:
    from bifurcata._plots.papers import Declaration

#: Each takes about 300 MB.
_WORKERS = 2
#: So few figures are done before a new process has imported Matplotlib and caught up.
_FEW = 3


def rendered(
    figures: Sequence["Declaration"], kinds: Sequence[str], dpi: int
) -> Generator[list[bytes], None, None]:
    """For each figure in turn, the content of a file of each kind. Close this to stop the work."""
    from bifurcata._runtime.machine import get_threads

    render = partial(_render, kinds=kinds, dpi=dpi)
    if get_threads() < _WORKERS or len(figures) <= _FEW:
        yield from map(render, figures)
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(_WORKERS, multiprocessing.get_context("spawn"), _begin) as pool:
        try:
            futures = [pool.submit(render, figure) for figure in figures]
            while futures:
                yield futures.pop(0).result()
        except BrokenExecutor:
            raise BifurcataError(
                "a drawing process was killed; BIFURCATA_THREADS=1 needs less memory"
            ) from None
        finally:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()


def _begin() -> None:
    """Ctrl-C ends a worker without a word."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    from bifurcata._runtime.machine import set_threads

    set_threads(1)


def _render(figure: "Declaration", kinds: Sequence[str], dpi: int) -> list[bytes]:
    from bifurcata._plots import papers, saving

    if not figure.panels:
        return []
    # A figure is a web of cycles that holds large buffers, which the collector does not weigh.
    gc.collect()
    picture, files = papers.draw(figure), [io.BytesIO() for _ in kinds]
    for file, kind in zip(files, kinds, strict=True):
        saving.write(picture, file, kind, dpi)
    return [file.getvalue() for file in files]
