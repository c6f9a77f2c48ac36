"""Tables for a notebook."""

from collections.abc import Iterable, Sequence
from html import escape


def html_table(heads: Iterable[Sequence[str]], rows: Iterable[Sequence[str]]) -> str:
    def section(tag: str, cell: str, lines: Iterable[Sequence[str]]) -> str:
        cells = ("".join(f"<{cell}>{escape(text)}</{cell}>" for text in line) for line in lines)
        return f"<{tag}>" + "".join(f"<tr>{line}</tr>" for line in cells) + f"</{tag}>"

    return f"<table>{section('thead', 'th', heads)}{section('tbody', 'td', rows)}</table>"
