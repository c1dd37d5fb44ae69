"""How the commands tell of trouble."""

import sys

SUCCESS, FAILURE, BAD_INPUT = 0, 1, 2


def report(level: str, message: object) -> None:
    print(f"{level}: {message}", file=sys.stderr)
