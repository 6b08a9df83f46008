"""Move a starting point by a few ulps, alike on every machine and under every NumPy."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from scalcg.arithmetic.sums import Vector
from scalcg.inputs.names import lookup

KINDS = ("components", "scale")


@dataclass(frozen=True)
class Perturbation:
    """Multiply x0 by 1 + k eps, with k drawn from -ulps..ulps. Every solver gets the same start.

    "components" draws a k for each component. "scale" draws one k, never 0, so that repeated
    blocks stay alike. Zeros stay zero.
    """

    seed: int
    kind: Literal["components", "scale"] = "components"
    ulps: int = 4

    def __post_init__(self) -> None:
        lookup("kind of perturbation", self.kind, dict.fromkeys(KINDS))
        if self.seed < 0 or self.ulps < 1:
            raise ValueError("a perturbation needs seed >= 0 and ulps >= 1")

    def apply(self, x0: Vector, problem: str) -> Vector:
        seed, ulps = [self.seed, zlib.crc32(problem.encode()), x0.size], int(self.ulps)
        if self.kind == "scale":
            k = (2 * _draw(seed, 2, 1) - 1) * (1 + _draw(seed, ulps, 1, skip=1))
        else:
            k = _draw(seed, 2 * ulps + 1, x0.size) - ulps
        return np.asarray(x0 * (1 + k * math.ulp(1.0)))


def _draw(seed: Sequence[int], span: int, count: int, skip: int = 0) -> NDArray[np.int64]:
    """Uniform integers in 0..span-1, by Lemire's multiply and reject, after `skip` words.

    NumPy promises that PCG64's raw bits never change, and does not promise it of `Generator`.
    """
    bits = 32 if span <= 2**32 else 64
    length = skip + count
    while True:
        raw = np.random.PCG64(seed).random_raw(length)
        words: NDArray[Any] = (
            raw.astype("<u8").view("<u4").astype(np.uint64) if bits == 32 else raw.astype(object)
        )
        products = words[skip:] * span
        fair = products[products & (2**bits - 1) >= 2**bits % span]
        if len(fair) >= count:
            return np.asarray(fair[:count] >> bits, dtype=np.int64)
        length *= 2
