"""The commands' exit statuses, warnings and errors."""

import sys

SUCCESS, FAILURE, BAD_INPUT = 0, 1, 2


def report(level: str, message: object) -> None:
    """Print to standard error.

    Control characters are escaped, since the text may come from a file or a host.
    """
    text = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(message))
    print(f"{level}: {text}", file=sys.stderr)
