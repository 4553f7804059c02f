"""Tables as CSV, TSV and JSON that spreadsheets and programs read alike."""

import codecs
import json
import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from bolt_tcd.report.cells import guarded, quoted

TextFormat = Literal["csv", "tsv", "json"]

_ROWS_AT_ONCE = 50_000
_NEGATIVE = re.compile(r"-\d+(?:[.,]\d+)?")
_NAMES = ("assessment", "specimen", "material", "group", "path", "row")


def to_text(table: pd.DataFrame, format: TextFormat = "csv", decimal_comma: bool = False) -> str:
    return "".join(text_pieces(table, format, decimal_comma))


def to_file(table: pd.DataFrame, format: TextFormat = "csv", decimal_comma: bool = False) -> bytes:
    """UTF-8. Excel takes it for that only after a byte order mark, which ASCII has no need of."""
    data = b"".join(map(encoded, text_pieces(table, format, decimal_comma)))
    return data if format == "json" or data.isascii() else codecs.BOM_UTF8 + data


def encoded(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")


def text_pieces(table: pd.DataFrame, format: TextFormat, decimal_comma: bool) -> Iterator[str]:
    if format == "json":
        yield from _json_pieces(table)
        return
    separator = "\t" if format == "tsv" else ";" if decimal_comma else ","
    numbers = partial(_numbers, decimal_comma=decimal_comma)

    def cell(value: Any, is_name: bool) -> str:
        if isinstance(value, float | np.floating):
            return numbers(np.array([value]))[0]
        if not isinstance(value, str):
            return "" if pd.isna(value) else str(value)
        return quoted(value if not is_name and _NEGATIVE.fullmatch(value) else guarded(value))

    yield separator.join(cell(str(name), True) for name in table) + "\n"
    for part in _parts(table):
        columns = [
            numbers(column.to_numpy(float, na_value=np.nan))
            if column.dtype.kind == "f"
            else _cells(column, partial(cell, is_name=name in _NAMES))
            for name, column in part.items()
        ]
        yield "\n".join(map(separator.join, zip(*columns, strict=True))) + "\n"


def _parts(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (table.iloc[at : at + _ROWS_AT_ONCE] for at in range(0, len(table), _ROWS_AT_ONCE))


def _numbers(values: np.ndarray, decimal_comma: bool) -> list[str]:
    # One format call for a whole column is several times faster than pandas' own writer.
    text = ("%.10g\n" * len(values) % tuple((values + 0.0).tolist())).replace("nan", "")
    return (text.replace(".", ",") if decimal_comma else text).split("\n")[:-1]


def _cells(column: pd.Series, cell: Callable[[Any], str]) -> list[str]:
    # Mixed values cannot be pooled, since True equals 1.
    if pd.api.types.infer_dtype(column) not in ("string", "boolean", "integer", "empty"):
        return [cell(value) for value in column.tolist()]
    codes, values = pd.factorize(column)
    texts: list[str] = np.array([*map(cell, values.tolist()), cell(None)], object)[codes].tolist()
    return texts


def _json_value(value: Any) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else "null" if value != value else f'"{value}"'
    return "null" if value is pd.NA else json.dumps(value, ensure_ascii=False, default=str)


def _json_pieces(table: pd.DataFrame) -> Iterator[str]:
    """A list of objects, one a line. JSON has no infinity, so that is the text "inf"."""
    fields = (_json_value(str(name)).replace("%", "%%") + ": %s" for name in table)
    template = " {" + ", ".join(fields) + "}"
    yield "["
    for index, part in enumerate(_parts(table)):
        rows = zip(*(_cells(column, _json_value) for _, column in part.items()), strict=True)
        yield (",\n" if index else "\n") + ",\n".join(template % row for row in rows)
    yield "\n]\n" if len(table) else "]\n"
