"""The worker pool that a transport keeps between runs: the workers' health and load, and the queue."""
