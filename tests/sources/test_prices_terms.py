"""The rows of a typed tariff."""

from datetime import time

import pytest

from custom_components.loadflex.engine.money.tariff import TariffPeriod
from custom_components.loadflex.sources.prices import UnreadablePrices, periods_from


def test_what_is_absent_means_all():
    rows = [
        {"price": 0, "days": [], "start": None},
        {"price": "0.4", "start": "7:30", "end": "24:00", "days": "Sat", "months": [1]},
    ]
    assert periods_from(rows) == (
        TariffPeriod(0),
        TariffPeriod(0.4, time(7, 30), days=frozenset({5}), months=frozenset({1})),
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("cheap", "it has no price"),
        ({"start": "07:00"}, "it has no price"),
        ({"price": float("nan")}, "its price: nan is not a price"),
        ({"price": 1, "end": "25:00"}, "its end: '25:00' is not a time"),
        ({"price": 1, "start": 1320}, "its start: 1320 is not a time"),
        ({"price": 1, "days": ["weekend"]}, "its days: 'weekend' is not one of mon"),
        ({"price": 1, "months": ["13"]}, "its months: '13' is not one of 1"),
        ({"price": 1, "from": "07:00"}, "'from' is not one of price"),
    ],
)
def test_a_faulty_row_is_named(row, cause):
    with pytest.raises(UnreadablePrices) as caught:
        periods_from([{"price": 0.3}, row])
    assert caught.value.placeholders["index"] == "2"
    assert caught.value.placeholders["cause"].startswith(cause)
