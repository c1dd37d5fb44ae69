"""HTML for a notebook: plain tables, which take the notebook's own style."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from asynplex.solver_core.showing.escaping import for_html
from asynplex.solver_core.showing.terminal import number

SHOWN = 10  # rows or columns of a model


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left_out: int = 0) -> str:
    """Headings and cells are HTML already. Each row's first cell is its heading."""
    lines = ["<tr>" + "".join(f"<th>{heading}</th>" for heading in headings) + "</tr></thead><tbody>"]
    for first, *rest in rows:
        lines.append(f"<tr><th>{first}</th>" + "".join(f"<td>{cell}</td>" for cell in rest) + "</tr>")
    if left_out:
        lines.append(f'<tr><td colspan="{len(headings)}">and {left_out:,} more</td></tr>')
    return "<table><thead>" + "\n".join(lines) + "</tbody></table>"


def first_names(names: Iterable[str]) -> list[str]:
    return [for_html(name) for _, name in zip(range(SHOWN), names, strict=False)]


def html_fields(noun: str, names: Iterable[str], fields: Mapping[str, Any]) -> str:
    """A table of the first items of each field. Strings among them are not escaped, so must be our own."""
    shown = first_names(names)
    cells = ([x if isinstance(x, str) else number(x) for x in items[:SHOWN]] for items in fields.values())
    headings = [noun, *(name.replace("_", " ") for name in fields)]
    count = max(map(len, fields.values()))
    return html_table(headings, zip(shown, *cells, strict=True), count - len(shown)) if count else ""


def html_block(title: str, summary: str, *tables: str) -> str:
    return f"<div><p><strong>{title}</strong>: {summary}</p>\n" + "\n".join(tables) + "</div>"
