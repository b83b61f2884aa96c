from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

LANES: int

def supports(clone: int) -> bool: ...
def choose(clone: int) -> None: ...

class Kernels:
    def __init__(
        self, capsule: object, values: dict[str, float], bounds: Sequence[tuple[float, float]]
    ) -> None: ...
    def _width(self, kernel: int) -> int: ...
    def step(
        self, state: ArrayLike | Mapping[str, ArrayLike], parameters: Mapping[str, ArrayLike] | None = None
    ) -> NDArray[np.float64]: ...

class Job:
    def __init__(
        self,
        kernels: Kernels,
        forms: object,
        driver: int,
        single: bool,
        shape: tuple[int, ...],
        state: NDArray[np.float64],
        arrays: dict[str, NDArray[np.float64]],
        outputs: Sequence[NDArray[Any]],
        options: Sequence[int],
    ) -> None: ...
    def work(self, first: int, stop: int) -> None: ...
    def cancel(self) -> None: ...
