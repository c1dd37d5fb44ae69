import ctypes
import errno
import os
import sys
import tempfile

import pytest

from asynplex.transport.pooling.dialling import is_out_of_descriptors
from asynplex.transport.processes import shared_memory
from asynplex.transport.processes.shared_memory import create_shared_memory
from tests.transport.harness import descriptor_limit


def forbidden(name, flags):
    ctypes.set_errno(errno.EPERM)
    return -1


@pytest.fixture(params=["as it is", "missing", "forbidden"])
def memfd(request, monkeypatch):
    if request.param != "as it is":
        monkeypatch.setattr(shared_memory, "memfd_create", None if request.param == "missing" else forbidden)


def test_the_memory_is_zeroed_has_no_name_and_is_not_inherited(memfd):
    with open(create_shared_memory(100), "rb") as memory:
        assert memory.read() == bytes(100)
        assert os.fstat(memory.fileno()).st_nlink == 0
        assert not os.get_inheritable(memory.fileno())


def test_running_out_of_descriptors_is_reported_as_that(memfd, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", None)  # as in a process that has made no temporary file yet
    with pytest.raises(OSError) as caught, descriptor_limit(0):
        create_shared_memory(100)
    assert is_out_of_descriptors(caught.value)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_linux_keeps_it_off_the_disk_whatever_python_was_built_with(monkeypatch):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    with open(create_shared_memory(100), "rb") as memory:
        assert os.readlink(f"/proc/self/fd/{memory.fileno()}").startswith("/memfd:")
