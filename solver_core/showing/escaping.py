"""Escapes names, which may come from an untrusted file, for a terminal, a spreadsheet or a notebook."""

FORMULA_STARTS = tuple("=+-@＝＋－＠'")  # and the apostrophe itself, so that escaping can be undone


def for_terminal(name: str) -> str:
    """The name, or its `repr` if it is blank or has control characters, such as those that reverse text.

    Print this as it is. rich would take `x[red]` for markup, so give it a `rich.text.Text`, never a string.
    """
    return name if name.isprintable() and name.strip() else repr(name)


def for_csv(name: str) -> str:
    """Add a leading apostrophe if a spreadsheet would otherwise run the name as a formula."""
    first = name[:1]
    return "'" + name if first in FORMULA_STARTS or first.isspace() or not first.isprintable() else name


def for_html(name: str) -> str:
    """A `code` element, since elsewhere a notebook would typeset whatever lies between two dollar signs."""
    from html import escape

    return f"<code>{escape(for_terminal(name))}</code>"
