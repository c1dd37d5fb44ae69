"""What a pool knows of one worker, and the failure detector that judges it by its heartbeats."""

from asynplex.transport.pooling.heartbeat import LOOP_HEARTBEAT, THREAD_HEARTBEAT, HeartbeatChannel
from asynplex.transport.pooling.monitor import TICK_SECONDS

MIN_SUSPICION_SECONDS = 0.5  # even a loaded machine delays a heartbeat by much less


def suspicion_timeout_for(silence: float) -> float:
    """How many seconds a worker may go without a thread heartbeat before it is suspect."""
    return max(MIN_SUSPICION_SECONDS, silence / 30)


class WorkerState:
    """The health and load of one worker.

    Time is counted in the health monitor's ticks and not by the clock. So if this process is paused, no
    worker is taken for silent.
    """

    def __init__(self, name: str, silence: float) -> None:
        self.name = name
        self.suspicion_timeout = suspicion_timeout_for(silence)
        self.silence = max(silence, self.suspicion_timeout)
        self.heartbeats: HeartbeatChannel | None = None
        self.thread_heartbeats = self.loop_heartbeats = 0
        self.silent_ticks = 0  # since its last thread heartbeat
        self.busy_ticks = 0  # since its last loop heartbeat
        self.fault: str | None = None  # why it cannot be used at all
        self.is_warning_logged = False  # whether the log says that it is avoided
        self.sessions = 0
        self.links = 0  # how many it holds for those sessions

    def read_heartbeats(self) -> None:
        """The pool calls this once in each tick."""
        if self.heartbeats is not None:
            thread = self.heartbeats.count(THREAD_HEARTBEAT)
            loop = self.heartbeats.received[LOOP_HEARTBEAT]
            self.silent_ticks = 0 if thread > self.thread_heartbeats else self.silent_ticks + 1
            self.busy_ticks = 0 if loop > self.loop_heartbeats or self.is_suspect else self.busy_ticks + 1
            self.thread_heartbeats, self.loop_heartbeats = thread, loop

    @property
    def silent_seconds(self) -> float:
        return self.silent_ticks * TICK_SECONDS

    @property
    def busy_seconds(self) -> float:
        return self.busy_ticks * TICK_SECONDS

    @property
    def is_suspect(self) -> bool:
        return self.silent_seconds >= self.suspicion_timeout

    @property
    def is_busy(self) -> bool:
        """Whether its event loop is held up, so that a new run would have to wait. It may be healthy."""
        return self.busy_seconds >= 2 * self.suspicion_timeout

    @property
    def is_cold(self) -> bool:
        """Whether it is still starting or connecting. Between equal loads, a warm worker is preferred."""
        return False

    def health_warning(self) -> str | None:
        """The warning to log about it, if any. Being busy is normal, and gets no warning."""
        return self.unavailable_reason()

    def unavailable_reason(self) -> str | None:
        """Why no new run may use it, or None if one may."""
        if self.fault is None and self.is_suspect:
            return f"{self.name} has been silent for {self.suspicion_timeout:g} s"
        return self.fault
