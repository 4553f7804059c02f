"""Users' text in CSV: one cell, and never a spreadsheet's formula. Quick to load: no pandas."""

import re

# Leading apostrophes count too, so that the guard can always be taken off again.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def quoted(text: str) -> str:
    """Any separator is quoted: a spreadsheet may split at another than ours."""
    return '"' + text.replace('"', '""') + '"' if re.search('[",;\t\r\n]', text) else text
