"""Xpress's escaped names, in its LP, MPS and basis files.

A comment gives the escape character, which is usually `@`. With two hexadecimal digits it stands for a byte,
as in `a@20b`. With an underscore it stands for nothing, and guards a name such as `@_2x` or `@_end`.
"""

import re
from collections.abc import Callable
from functools import partial

DECLARATION = re.compile(r"Names escaped using:\s*([!-~])\s*", re.IGNORECASE)


def unescaper(character: str) -> Callable[[str], str]:
    """The function from a name as it is written to the true one."""
    escape = re.escape(character)
    return partial(re.compile(rf"^{escape}_(?=.)|((?:{escape}[0-9A-Fa-f]{{2}})+)").sub, unescaped_run)


def unescaped_run(match: re.Match[str]) -> str:
    run = match[1] or ""
    try:
        return bytes(int(run[k + 1 : k + 3], 16) for k in range(0, len(run), 3)).decode()
    except UnicodeDecodeError:
        return run
