"""The pieces of a table one under another, without a DataFrame for each."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bolt_tcd.stages.base import Columns
from bolt_tcd.stages.deferred import Picked, Repeated
from bolt_tcd.threads import side_by_side

_WORTH_A_THREAD = 10_000  # rows of a piece


def stack(parts: Sequence[Columns]) -> pd.DataFrame:
    sizes = [max((len(v) for v in part.values() if _is_array(v)), default=1) for part in parts]
    columns: dict[str, Any] = {}
    picked = []
    for name in dict.fromkeys(name for part in parts for name in part):
        pieces: list[Any] = [part.get(name) for part in parts]
        if not any(map(_is_array, pieces)):
            columns[name] = pd.Series(pieces).array.repeat(sizes)
        elif all(isinstance(piece, Repeated) for piece in pieces):
            # pandas then looks at each name once, and not at each of its repeats.
            names = pd.Series(np.concatenate([piece.values for piece in pieces]))
            columns[name] = names.array.repeat(np.concatenate([piece.counts for piece in pieces]))
        elif all(isinstance(piece, Picked) for piece in pieces):
            columns[name] = np.empty(sum(sizes))
            picked.append(name)
        else:
            columns[name] = np.concatenate(list(map(_whole, pieces, sizes)))

    def fill(index: int) -> None:
        for name in picked:
            piece, own = parts[index][name], columns[name][starts[index] : starts[index + 1]]
            piece.values.take(piece.index, out=own, mode="clip")  # the only mode with no copy

    starts = np.cumsum([0, *sizes])
    side_by_side(fill, range(len(parts)), starts[-1] > _WORTH_A_THREAD * len(parts))
    return pd.DataFrame(columns, copy=False)


def _whole(piece: Any, size: int) -> Any:
    return piece if _is_array(piece) else np.full(size, np.nan if piece is None else piece)


def _is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray | list | Picked | Repeated)
