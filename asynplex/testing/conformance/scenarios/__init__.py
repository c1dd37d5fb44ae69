"""What an actor must be able to do on any host of any transport.

Each function in `SCENARIOS` is the life of one `Runner`, and asserts what it sees. No outcome depends on how
long anything takes. Importing this package registers them all, in a worker too.
"""

from asynplex.testing.conformance.scenarios import (
    asking,
    asyncio_use,
    backpressure,
    basics,
    external,
    stopping,
    supervision,
)
from asynplex.testing.conformance.scenarios.basics import each_actor_has_random_numbers_of_its_own
from asynplex.testing.conformance.scenarios.runner import (
    SCENARIOS,
    Echo,
    Job,
    QuickRunner,
    Root,
    Runner,
    Say,
    running,
    serve,
)
from asynplex.testing.conformance.scenarios.stopping import clean_up_slowly
from asynplex.testing.conformance.scenarios.supervision import fail_at_once, serve_and_clean_up

__all__ = [
    "SCENARIOS",
    "Echo",
    "Job",
    "QuickRunner",
    "Root",
    "Runner",
    "Say",
    "asking",
    "asyncio_use",
    "backpressure",
    "basics",
    "clean_up_slowly",
    "each_actor_has_random_numbers_of_its_own",
    "external",
    "fail_at_once",
    "running",
    "serve",
    "serve_and_clean_up",
    "stopping",
    "supervision",
]
