"""Reads any table: a workbook, delimited text, or a solver's listing."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from bolt_tcd import limits
from bolt_tcd.readers.files import check_file, naming, read_bytes, read_head
from bolt_tcd.readers.tables.delimited import read_delimited
from bolt_tcd.readers.tables.table import Table, TableOptions
from bolt_tcd.readers.tables.text import open_text
from bolt_tcd.readers.tables.workbook import is_workbook, read_workbook

# Each module gives `is_listing(head)`, which tells one of its solver's listings from the text's
# start, and `read_listing(path, text, options) -> Table`.
LISTINGS = ("ansys.listing_table", "abaqus.listing_table")


def read_table(
    path: Path,
    options: TableOptions | None = None,
    expect: Sequence[str] = (),
    labels: Sequence[str] = (),
) -> Table:
    """`expect` holds the column names that mark the header; `labels`, those that hold text."""
    options = options or TableOptions()
    expect = [*expect, *labels, *options.columns.values()]
    check_file(path, limits.TABLE_BYTES)
    with naming(path):
        if is_workbook(read_head(path, 8)):
            return read_workbook(path, read_bytes(path), options, expect)
        text = open_text(path, options.encoding, names=bool(labels))
        for name in LISTINGS:
            module = import_module(f"bolt_tcd.readers.{name}")
            if module.is_listing(text.head):
                table: Table = module.read_listing(path, text.whole(), options)
                return table
        return read_delimited(path, text, options, expect, labels)
