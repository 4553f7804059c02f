"""Pieces of long columns, put off so that each value is written once, into the whole table."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bolt_tcd.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Picked:
    values: Floats
    index: Ints  # into the flattened values

    def __len__(self) -> int:
        return len(self.index)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.values.take(self.index), dtype)


@dataclass(frozen=True, eq=False)
class Repeated:
    values: np.ndarray
    counts: Ints

    def __len__(self) -> int:
        return int(self.counts.sum())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.values.repeat(self.counts), dtype)
