"""Which addresses on a host have yet to get their first actor.

A message for an address with no actor must wait if the actor is still to come, and be dropped if it has
ended. A host lists the addresses that are still to come, and not those that have ended, so that its memory
does not grow with the number of actors that it has run.
"""

KEPT_EARLY_STOPS = 1000


class Directory:
    """The addresses of one host that are reserved and unused.

    Host `number % span` reserved an address. Each host hands out numbers in increasing order, and announces
    them in that order to the host that they are on. News from a third host may overtake the announcement.
    """

    def __init__(self, span: int) -> None:
        self.span = span
        self.latest: dict[int, int] = {}  # the last number that each host has announced
        self.unused: set[int] = set()
        self.used_early: set[int] = set()  # before they were announced
        self.early_stops: dict[int, None] = {}  # stopped before they were spawned, oldest first

    def announce(self, number: int) -> None:
        self.latest[number % self.span] = number
        if number in self.used_early:
            self.used_early.remove(number)
        else:
            self.unused.add(number)

    def skip_to(self, number: int) -> None:
        """Count every number up to this one, of the same host, as used."""
        self.latest[number % self.span] = number

    def is_unused(self, number: int) -> bool:
        if number in self.unused:
            return True
        return number > self.latest.get(number % self.span, 0) and number not in self.used_early

    def use(self, number: int) -> None:
        if number in self.unused:
            self.unused.remove(number)
        elif number > self.latest.get(number % self.span, 0):
            self.used_early.add(number)

    def note_early_stop(self, number: int) -> None:
        """A stop may overtake the order to start, which comes from another host. It must still hold."""
        self.use(number)
        self.early_stops[number] = None
        if len(self.early_stops) > KEPT_EARLY_STOPS:
            del self.early_stops[next(iter(self.early_stops))]

    def may_start(self, number: int) -> bool:
        """Note a spawn. Returns False if a stop has overtaken it."""
        if number in self.early_stops:
            del self.early_stops[number]
            return False
        self.use(number)
        return True
