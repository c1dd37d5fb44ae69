"""`python -m asynplex` is the `asynplex` command."""

import sys

from asynplex.cli import main

sys.exit(main())
