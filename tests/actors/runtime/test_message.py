import dataclasses

import pytest

from asynplex.actors.runtime import Message


class Offer(Message, sent_at="C3 C5", received_at="I11"):
    basis: int
    note: str = "none"


class Plain(Message):
    pass


def test_labels_are_data():
    assert (Offer.sent_at, Offer.received_at, Offer.label) == (("C3", "C5"), ("I11",), "C3/C5")
    assert Plain.label == "Plain"


def test_fields_are_given_by_position_keyword_or_default():
    assert Offer(1) == Offer(1, "none") == Offer(note="none", basis=1) != Offer(2)
    assert hash(Offer(1)) == hash(Offer(basis=1))
    assert repr(Offer(1)) == "Offer(basis=1, note='none')"
    assert dataclasses.replace(Offer(1), note="x") == Offer(1, "x")


@pytest.mark.parametrize("make", [Offer, lambda: Offer(1, 2, 3), lambda: Offer(1, other=2), lambda: Plain(1)])
def test_wrong_fields_name_the_message(make):
    with pytest.raises(TypeError, match=r"^(Offer|Plain): "):
        make()


def test_a_message_cannot_be_changed():
    offer = Offer(1)
    for change in (
        lambda: setattr(offer, "basis", 2),
        lambda: setattr(offer, "new", 2),
        lambda: delattr(offer, "basis"),
    ):
        with pytest.raises(dataclasses.FrozenInstanceError):
            change()
    assert offer == Offer(1)


def test_a_message_with_fields_cannot_be_extended():
    with pytest.raises(TypeError, match="exact types"):

        class Better(Offer):
            price: int
