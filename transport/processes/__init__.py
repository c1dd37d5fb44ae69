"""Worker processes on this machine, joined by rings in shared memory."""
