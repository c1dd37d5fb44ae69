import re
from pathlib import Path

from asynplex.actors.roles import messages
from asynplex.actors.roles.placement import place
from asynplex.actors.runtime.message import MessageType

LABELLED = [kind for kind in vars(messages).values() if isinstance(kind, MessageType) and kind.received_at]
ROOT = Path(__file__).parents[3]


def test_every_label_of_the_figures_has_a_message_and_a_line_of_code():
    figures = {
        f"{role}{step}"
        for role, steps in {"V": 2, "I": 11, "C": 5, "R": 3}.items()
        for step in range(1, steps + 1)
    }
    assert {label for kind in LABELLED for label in (*kind.label.split("/"), *kind.received_at)} == figures
    source = "".join(path.read_text() for path in (ROOT / "actors/roles").glob("*.py"))
    assert set(re.findall(r"[#,] ([VICR]\d+)(?=,|$)", source, re.MULTILINE)) == figures


def test_the_manual_lists_the_messages_as_they_are():
    page = (ROOT / "docs/protocol.md").read_text()
    for kind in LABELLED:
        assert (
            f"| {kind.label.replace('/', ' ')} | {' '.join(kind.received_at)} | `{kind.__name__}` |" in page
        )


def test_no_offer_waits_for_an_invert_unless_there_is_one_host():
    for workers in range(1, 6):
        for hosts in range(2, 10):
            placement = place(workers, tuple(range(1, hosts + 1)))
            assert placement.invert not in placement.managers
            assert len(set(placement.workers)) == min(workers, hosts)
