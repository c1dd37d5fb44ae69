import asyncio
from xml.etree import ElementTree

import pytest

from asynplex import InputError
from asynplex.charts.sequence import to_mermaid, write_sequence
from asynplex.testing.conformance.sample_actors import Number, Relay, Script
from asynplex.transport.simulated import Fifo, Lose, Partition, SimulatedTransport
from asynplex.transport.simulated.schedule import Schedule
from tests.transport.simulated.systems import Listener


def schedule_of(root, **options):
    transport = SimulatedTransport(policy=Fifo(), **options)
    asyncio.run(transport.run(root))
    return transport.schedule


@pytest.fixture(scope="module")
def lossy():
    return schedule_of(Listener(2), faults=[Partition("Ticker", seconds=0.5, rate=1)])


def test_mermaid_shows_values_losses_and_timers(lossy):
    assert [line.strip() for line in to_mermaid(lossy).splitlines()] == [
        "sequenceDiagram",
        "participant a0 as Ticker",
        "participant a1 as Listener",
        "a0-xa1: 3. Note(author=0, number=0): lost as a partition begins",
        "Note over a0,a1: 4. the partition of Ticker heals",
        "Note over a0: 5. wakes",
        "a0->>a1: 7. Note(author=0, number=1)",
        "Note over a0: 9. wakes",
        "a0->>a1: 11. Ended(address=#60;Ticker#62;, error=None)",
        "Note over a1: 12. returns (1,)",
    ]
    assert "5 earlier events are left out" in to_mermaid(lossy, last=2)


def test_a_schedule_from_a_file_is_drawn_by_its_labels(tmp_path):
    schedule_of(Listener(1), faults=[Lose(rate=1)]).save(tmp_path / "lost.json")
    write_sequence(Schedule.load(tmp_path / "lost.json"), tmp_path / "lost.mmd")
    assert "a0-xa1: 3. N1/N2: lost" in (tmp_path / "lost.mmd").read_text()


def test_a_picture_holds_every_caption_whatever_the_names(tmp_path):
    matplotlib = pytest.importorskip("matplotlib")

    async def life(root):
        root.send(root.address, Number(1, 1))
        root.send(root.start(Relay(root.address), name="$\\odd; #1$"), Number(2, 2))

    schedule = schedule_of(Script(life))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        write_sequence(schedule, tmp_path / "run.svg", title="$5 or $\\x")
    text = " ".join(ElementTree.parse(tmp_path / "run.svg").getroot().itertext())
    for words in "$\\odd; #1$", "Number(sender=1, value=1)", "undelivered", "$5 or $\\x":
        assert words in text
    assert "as #36;\\odd#59; #35;1#36;" in to_mermaid(schedule)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("run.gif", {}, "must end in"),
        ("absent/run.mmd", {}, "cannot write"),
        ("run.mmd", {"last": 0}, "last"),
    ],
)
def test_bad_requests_are_refused(lossy, tmp_path, name, options, cause):
    with pytest.raises(InputError, match=cause):
        write_sequence(lossy, tmp_path / name, **options)
