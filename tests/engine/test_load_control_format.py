"""The bytes of Load Control Events."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

from hypothesis import given, strategies as st

from custom_components.loadflex.engine.formats.load_control import from_bytes
from custom_components.loadflex.engine.formats.pasted import from_hex
from custom_components.loadflex.engine.load_control.events import EventBook
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.load_control import LoadControlEvent

NOW = datetime(2026, 1, 1, tzinfo=UTC)
WHOLE = from_hex("04030201 0504 07 8075e830 a005 09 0f 14 f8f8 3a07 ec 32 02")


def test_each_field_is_read_from_its_place_in_its_unit():
    assert from_bytes(WHOLE) == LoadControlEvent(
        event_id=0x01020304,
        device_class=0x0405,
        group=7,
        start=NOW,
        duration=timedelta(days=1),
        criticality=9,
        cooling_offset=1.5,
        heating_offset=2.0,
        cooling_setpoint=-18.0,
        heating_setpoint=18.5,
        load_adjustment=-20,
        duty_cycle=50,
        randomize_end=True,
    )


@given(st.dictionaries(st.integers(0, 22), st.integers(0, 255), max_size=4))
def test_a_damaged_event_is_refused_or_can_be_stored(damage):
    data = bytes(damage.get(index, byte) for index, byte in enumerate(WHOLE))
    book = EventBook()
    with suppress(RefusedError):
        book.receive(NOW, from_bytes(data), lambda: 0.5)
    assert EventBook.from_dict(book.to_dict()) == book
