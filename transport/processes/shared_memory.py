"""Memory that processes share by passing a descriptor. It has no name, so it goes when its last user does."""

import ctypes
import errno
import os
import tempfile

MFD_CLOEXEC = 1

# Some builds of Python, such as conda-forge's, lack `os.memfd_create` even where the C library has it.
memfd_create = getattr(ctypes.CDLL(None, use_errno=True), "memfd_create", None)


def create_shared_memory(size: int) -> int:
    """Returns a descriptor of this many zero bytes."""
    descriptor = open_anonymous_file()
    try:
        os.ftruncate(descriptor, size)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def open_anonymous_file() -> int:
    """A file in memory where the system offers one, and otherwise a temporary file."""
    if memfd_create is not None:
        descriptor: int = memfd_create(b"asynplex-rings", MFD_CLOEXEC)
        if descriptor >= 0:
            return descriptor
        if (code := ctypes.get_errno()) not in (errno.ENOSYS, errno.EPERM):  # an old kernel, or a sandbox
            raise OSError(code, os.strerror(code))
    # If descriptors have run out, this says so. `tempfile` might report that no directory is usable.
    os.close(os.open(os.devnull, os.O_RDONLY))
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())
