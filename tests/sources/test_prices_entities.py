"""Price entities. Every payload here is constructed, in its provider's shape."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from homeassistant.helpers import entity_registry as er
from hypothesis import given, strategies as st
import pytest

from custom_components.loadflex.engine.model.series import Interval
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE
from custom_components.loadflex.sources.prices import (
    UnreadablePrices,
    price_entities,
    read_entity_prices,
    suggest_price_entity,
)

BERLIN = ZoneInfo("Europe/Berlin")
MIDNIGHT = datetime(2026, 5, 31, 22, tzinfo=UTC)
AUTUMN = datetime(2026, 10, 24, 22, tzinfo=UTC)
SPRING = datetime(2027, 3, 27, 23, tzinfo=UTC)
UNIT = "unit_of_measurement"
EURO = {UNIT: "€/kWh"}
OCTOPUS = "event.octopus_energy_electricity_1_2_{}_day_rates"


@pytest.fixture(autouse=True)
async def _in_berlin(hass):
    await hass.config.async_set_time_zone("Europe/Berlin")


def as_object(instant):
    return instant.astimezone(BERLIN)


def as_text(instant):
    return as_object(instant).isoformat()


def run_of(count, start=MIDNIGHT, step=HOUR):
    return tuple(
        Interval(start + n * step, start + (n + 1) * step, (n - 3) / 100)
        for n in range(count)
    )


def items(intervals, keys="start end value", time=as_text, price=float):
    start_key, *end_key, price_key = keys.split()
    return [
        {start_key: time(i.start), price_key: price(i.value)}
        | dict.fromkeys(end_key, time(i.end))
        for i in intervals
    ]


def read(hass, attributes, state="0.1"):
    hass.states.async_set("sensor.price", state, attributes)
    return read_entity_prices(hass, "sensor.price").intervals


def refusal(hass, attributes, state="0.1"):
    with pytest.raises(UnreadablePrices) as caught:
        read(hass, attributes, state)
    return caught.value.translation_key, caught.value.placeholders


# Today's list, tomorrow's if it has its own, the keys, a price's form, and the rest.
SHAPES = {
    "nordpool": ("raw_today raw_tomorrow", "start end value", float, EURO),
    "energidataservice": (
        "raw_today raw_tomorrow",
        "hour price",
        lambda price: price * 100,
        {"unit": "kWh", "currency": "DKK", "use_cent": True},
    ),
    "entsoe": (
        "prices_today prices_tomorrow",
        "time price",
        lambda price: price * 1000,
        {UNIT: "EUR/MWh"},
    ),
    "epex": ("data", "start_time end_time price_per_kwh", float, {UNIT: "£/kWh"}),
    "epex in cents": (
        "data",
        "start_time end_time price_ct_per_kwh",
        lambda price: price * 100,
        {UNIT: "EUR/MWh"},
    ),
    "epex per MWh": (
        "data",
        "start_time end_time price_eur_per_mwh",
        lambda price: price * 1000,
        {UNIT: "ct/kWh"},
    ),
    "octopus": ("rates", "start end value_inc_vat", float, {}),
    "frank": ("prices", "from till price", float, EURO),
    "zonneplan": (
        "forecast",
        "start_date end_date price_tax_included",
        lambda price: {"amount": round(price * 1e7)},
        EURO,
    ),
    "older zonneplan": (
        "forecast",
        "datetime electricity_price",
        lambda price: round(price * 1e7),
        EURO,
    ),
    "template": ("today tomorrow", "startsAt total", str, {UNIT: "NOK/kWh"}),
}


@pytest.mark.parametrize("shape", SHAPES)
async def test_each_shape_on_each_kind_of_day(hass, shape):
    names, keys, price, others = SHAPES[shape]
    today, _, tomorrow = names.partition(" ")
    for midnight, count in (MIDNIGHT, 96), (AUTUMN, 100), (SPRING, 92):
        for time in as_text, as_object:
            both = run_of(count + 96, midnight, SLICE)
            rows = items(both, keys, time, price)
            for unpublished in None, []:
                early = {tomorrow or "other": unpublished, today: rows[:count]}
                assert read(hass, others | early) == both[:count]
            late = {today: rows[:count], tomorrow: rows[count:]}
            assert read(hass, others | (late if tomorrow else {today: rows})) == both


async def test_hours_today_and_quarters_tomorrow(hass):
    today, tomorrow = run_of(24), run_of(96, MIDNIGHT + DAY, SLICE)
    lists = {
        "prices_today": items(today, "time price"),
        "prices_tomorrow": items(tomorrow, "time price"),
    }
    assert read(hass, EURO | lists) == today + tomorrow


async def test_what_is_missing_or_unreadable_is_a_gap(hass):
    day = run_of(25, AUTUMN)
    rows = items(day, "hour price", as_object)
    rows[7]["price"] = None
    rows[9]["price"] = float("inf")
    rows[12] = {"message": "No prices"}
    del rows[3]
    expected = tuple(i for n, i in enumerate(day) if n not in {3, 7, 9, 12})
    assert read(hass, EURO | {"raw_today": rows}) == expected


async def test_an_autumn_hour_whose_end_reads_as_its_start(hass):
    day = run_of(25, AUTUMN)
    rows = items(day, time=as_object)
    rows[2]["end"] = rows[2]["end"].replace(fold=0)
    assert read(hass, EURO | {"raw_today": rows}) == day


async def test_predictions_do_not_pass_for_published_prices(hass):
    rows = items(run_of(48), "hour price")
    attributes = EURO | {"raw_today": rows[:24], "forecast": rows[24:]}
    assert read(hass, attributes) == run_of(24)


@pytest.mark.parametrize(
    ("midnight", "hours"),
    [
        (MIDNIGHT, [f"{h:02}h" for h in range(24)]),
        (AUTUMN, sorted([*(f"{h:02}h" for h in range(24)), "02h_d"])),
        (SPRING, [f"{h:02}h" for h in range(24) if h != 2]),
    ],
)
async def test_pvpc(hass, freezer, midnight, hours):
    day = run_of(len(hours), midnight)
    prices = {hour: i.value for hour, i in zip(hours, day, strict=True)}
    eve = {f"price_{h:02}h": 0.2 for h in range(24)}
    freezer.move_to(midnight - 3 * HOUR)
    evening = read(hass, eve | {f"price_next_day_{h}": p for h, p in prices.items()})
    assert evening[24:] == day
    freezer.move_to(midnight + SLICE)
    assert read_entity_prices(hass, "sensor.price").intervals == evening
    assert read(hass, EURO | {f"price_{h}": p for h, p in prices.items()}) == day


async def test_octopus_reads_both_days(hass):
    current, following = OCTOPUS.format("current"), OCTOPUS.format("next")
    rows = items(run_of(96, step=HOUR / 2), "start end value_inc_vat", as_object)
    assert price_entities(hass, current) == [current, following]
    assert price_entities(hass, "sensor.price") == ["sensor.price"]
    hass.states.async_set(current, "unknown", {"rates": rows[:48]})
    assert len(read_entity_prices(hass, current).intervals) == 48
    hass.states.async_set(following, "unknown", {"rates": rows[48:]})
    for picked in current, following:
        assert read_entity_prices(hass, picked).intervals == run_of(96, step=HOUR / 2)


async def test_octopus_finds_a_renamed_companion(hass):
    for day, name in ("current", "today"), ("next", "tomorrow"):
        er.async_get(hass).async_get_or_create(
            "event", "octopus_energy", OCTOPUS.format(day)[6:], suggested_object_id=name
        )
    assert price_entities(hass, "event.today") == ["event.today", "event.tomorrow"]


@pytest.mark.parametrize(
    "forecast",
    [
        {as_text(i.start): i.value for i in run_of(4)},
        [[as_object(i.start), i.value] for i in run_of(4)],
        items(run_of(4), "start_timestamp marketprice", lambda t: t.timestamp() * 1000),
        items(run_of(4), "Time Price", lambda t: int(t.timestamp())),
        items(run_of(4), "from to rate", lambda t: f"{as_object(t):%Y-%m-%d %H:%M}"),
    ],
)
async def test_any_attribute_with_times_and_prices(hass, forecast):
    export = items(run_of(8), price=lambda _: 9)
    assert read(hass, EURO | {"export": export, "mine": forecast}) == run_of(4)


@pytest.mark.parametrize(
    ("value", "attributes"),
    [
        (41.17, {UNIT: "EUR/MWh"}),
        (0.00004117, {UNIT: "€/Wh"}),
        *((0.04117, {UNIT: f"{m}/kWh"}) for m in ("EUR", "GBP", "kr.", "zł", "$ ")),
        *((4.117, {UNIT: f"{m}/kWh"}) for m in ("c", "Öre", "Øre", "p", "GBp", "€ct")),
        (4.117, {UNIT: "cents per kwh"}),
        (4.117, {UNIT: "PLN/kWh", "unit": "kWh", "price_in_cents": True}),
        (4.117, {UNIT: "øre", "unit": "kWh", "currency": "NOK"}),
        (41.17, {"unit": "MWh", "currency": "SEK", "price_in_cents": False}),
    ],
)
async def test_units(hass, value, attributes):
    rows = items(run_of(1), price=lambda _: value)
    assert read(hass, attributes | {"raw_today": rows})[0].value == 0.04117


@pytest.mark.parametrize("unit", [None, "€", "kWh", "€/m³", "gCO2/kWh", "mEUR/kWh"])
@pytest.mark.parametrize("keys", ["time price", "from till price"])
async def test_an_unknown_unit_is_never_guessed(hass, unit, keys):
    assert refusal(hass, {UNIT: unit, "prices": items(run_of(4), keys)}) == (
        "unknown_price_unit",
        {"entity_id": "sensor.price", "unit": unit or "none"},
    )


@pytest.mark.parametrize(
    "attributes",
    [
        {},
        {"raw_today": [], "today": [0.1, 0.2]},
        {"prices": [{"error": "No data"}]},
        {"data": items(run_of(4), "start_time end_time rank")},
        {"raw_today": items(run_of(4), price=lambda _: None)},
    ],
)
async def test_an_entity_without_a_forecast(hass, attributes):
    key, placeholders = refusal(hass, EURO | attributes)
    assert (key, placeholders["entity_id"]) == ("no_price_forecast", "sensor.price")
    assert "raw_today" in placeholders["attributes"]


async def test_an_entity_that_is_away(hass):
    expected = ("price_entity_unavailable", {"entity_id": "sensor.price"})
    assert refusal(hass, EURO, "unavailable") == expected
    assert refusal(hass, EURO, "unknown") == expected
    with pytest.raises(UnreadablePrices, match="price_entity_unavailable"):
        read_entity_prices(hass, "sensor.removed")


scraps = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(),
    st.integers(),
    st.text(max_size=3),
    st.lists(st.integers(), max_size=2),
    st.integers(0, 9).map(lambda n: as_text(MIDNIGHT + n * HOUR)),
)
muddled_rows = st.fixed_dictionaries(dict.fromkeys(("start", "end", "value"), scraps))


async def test_muddled_attributes_cost_only_their_own_rows(hass):
    sound = run_of(3, MIDNIGHT + DAY)

    @given(st.sampled_from(["raw_today", "mine"]), st.lists(scraps | muddled_rows))
    def check(name, muddle):
        assert read(hass, EURO | {name: muddle + items(sound)})[-3:] == sound

    check()


async def test_the_best_import_price_is_suggested(hass, freezer):
    freezer.move_to(MIDNIGHT)
    fresh = {"rates": items(run_of(4), "start end value_inc_vat")}
    stale = {"rates": items(run_of(4, MIDNIGHT - DAY), "start end value_inc_vat")}
    hass.states.async_set("sensor.no_forecast", "0.3", EURO)
    hass.states.async_set("sensor.carbon", "9", fresh | {UNIT: "g/kWh"})
    hass.states.async_set("event.octopus_energy_gas_1_current_day_rates", "1", fresh)
    hass.states.async_set(OCTOPUS.format("export_current"), "1", fresh)
    assert suggest_price_entity(hass) is None
    for better, attributes in (
        ("sensor.a_stale_total", stale),
        (OCTOPUS.format("next"), fresh),
        ("sensor.b_template", EURO | {"mine": items(run_of(4))}),
        ("sensor.market_price", fresh),
        ("sensor.total_price", fresh),
    ):
        hass.states.async_set(better, "1", attributes)
        assert suggest_price_entity(hass) == better
