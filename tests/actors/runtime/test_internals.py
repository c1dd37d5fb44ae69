"""The use of the interpreter's internals still does its job on this Python."""

import sys

from asynplex.actors.runtime import Message


class Pair(Message):
    first: int
    second: int


def test_making_a_message_by_position_runs_no_python_code():
    calls, profiler = [], sys.getprofile()
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code.co_name))
    try:
        by_position = Pair(1, 2)
        quick = calls[:]
        by_keyword = Pair(first=1, second=2)
    finally:
        sys.setprofile(profiler)
    assert (quick, calls) == ([], ["__init__"])
    assert by_position == by_keyword
