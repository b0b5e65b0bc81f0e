"""Two LoadFlex set-ups and 200 simulated homes, through crashes, on a real broker."""

from collections import Counter, defaultdict
from decimal import Decimal
import json

import pytest

from loadflex_cli.community.manager.config import Config
from tests.integration.community import join
from tests.integration.hardware import add_machine
from tests.integration.house import HOUR, MINUTE, SECOND, SLICE, at
from tests.integration.mains import Mains

from .homes import Crowd, SimulatedHome
from .mosquitto import COMMUNITY
from .street import EXPORT_PRICE, PROBE, Street

ZONE = "--time-zone", "Europe/Berlin"
DEAR, CHEAP = 0.40, 0.10
"""Power is cheap from 13:00 to 15:00."""


@pytest.fixture
async def street(house, command, mosquitto, monkeypatch):  # noqa: ARG001
    street = Street(house, command, monkeypatch)
    command.write_prices(at("12:00"), [DEAR, CHEAP, CHEAP, *[DEAR] * 33])
    yield street
    await street.close()


async def furnish(house, broker, account, sharing):
    """Return the washing machine and the 2 kW floodlight of a home that has joined."""
    house.disk.clear()
    mains = Mains(house)
    light = await mains.plug("Light", "curtailable", 2.0, on=True, rated_power_kw=2.0)
    machine, subentry = await add_machine(house)
    mains.devices.append(subentry)
    mains.draws.append(lambda: float(house.state(machine.sensor)) / 1000)
    await mains.install()
    await house.device("Washer").set(max_start_delay=120)
    await join(house, broker, "Washer", "Light", account=account, sharing=sharing)
    return machine, light


def simulated(count):
    return [SimulatedHome(f"home-{n}", at("12:00"), at("14:30")) for n in range(count)]


def books(command):
    """Return each settlement's records by member, having checked what always holds."""
    rows = command.settlement("--detail", *ZONE)
    assert max(Counter((x["settlement"], x["member"]) for x in rows).values()) == 1
    found = defaultdict(dict)
    for row in rows:
        figures = {key: Decimal(value) for key, value in list(row.items())[4:]}
        found[row["settlement"]][row["member"]] = figures
        assert row["member"] == "(community)" or figures["pays"] <= figures["alone"]
    return found


def check_quarter_hours(found, homes, others, until):
    """Check that each is there, with every home's own figure, and pays the supplier."""
    for index in range((at(until) - at("12:00")) // SLICE):
        start = at("12:00") + index * SLICE
        records = found[f"energy/{start:%Y-%m-%dT%H:%MZ}"]
        energies = {name: float(each["energy_kwh"]) for name, each in records.items()}
        assert {each.name: energies.get(each.name) for each in homes} == {
            each.name: each.energy_kwh(start) for each in homes
        }
        assert not index or energies.keys() >= set(others)
        price = CHEAP if at("13:00") <= start < at("15:00") else DEAR
        net = sum(energies.values())
        paid = float(sum(each["pays"] for each in records.values()))
        assert paid == pytest.approx(
            net * (price if net > 0 else EXPORT_PRICE), abs=1e-5
        )


def check_measured_against_planned(status):
    """Check the nine quarter hours before the last. The present one is the 97th."""
    measured, planned = (status[key][86:95] for key in ("measured_kw", "planned_kw"))
    assert measured == pytest.approx(planned, abs=5)


def delivered(found):
    (called,) = [each for key, each in found.items() if key.startswith("activation")]
    return {name: float(each["activated_kwh"]) for name, each in called.items()}


async def test_a_street_from_offer_to_settlement(street, command, mosquitto):
    homes, real = simulated(200), ("anna", "ben")
    broker = command.start_broker(mosquitto, PROBE, *real, *(x.name for x in homes))
    anna, ben = street.houses[0], await street.add_house()
    limit_kw = round(sum(x.base_kw + x.pump_kw for x in homes)) + 65
    config = Config(community=COMMUNITY, import_limit_kw=limit_kw)
    await street.open(broker)
    await street.start_manager(config)
    washers, lights = zip(
        await furnish(anna, broker, "anna", "offers"),
        await furnish(ben, broker, "ben", "sums"),
        strict=True,
    )
    street.crowd = Crowd(broker, homes)
    await street.wait(MINUTE, 10 * SECOND)
    for each in washers:
        each.start()
    await street.wait(3 * MINUTE, 10 * SECOND)

    # Offers and schedules: all want the cheap hours, and the limit spreads them out.
    status = command.status()
    assert sum(each["online"] for each in status["members"]) == 202
    assert all(at("13:00") <= x.schedule.start <= at("14:30") for x in homes)
    assert limit_kw - 15 < max(status["planned_kw"]) <= limit_kw + 0.01
    assert [each.device("Washer").reason for each in (anna, ben)] == [
        "outside_schedule",
        "cost_profile",
    ]

    saved = broker.save()

    # An activation of all that is bid.
    bid = json.loads(command("bids", "--json"))["bids"][0]
    assert bid["up_kw"] >= sum(each.pump_kw for each in homes)
    sold_kw = round(sum(each.pump_kw for each in homes) + 4, 1)
    answer = await street.order(
        *("activate", "up", "--power", sold_kw, "--price", 0.5),
        *("--start", "12:30", "--minutes", 15, *ZONE),
        then=lambda: all(each.calls for each in homes),
    )
    assert answer == (
        f"up-20260615T1030Z, Mon 12:30 to 12:45: {sold_kw} kW promised by 202 homes\n"
    )

    # The manager dies before the event, and is back after it.
    await street.until("12:20")
    await street.kill_manager()
    assert "not running" in command.fails("bids")
    await street.until("12:50")
    assert [each.times[:2] for each in lights] == [[at("12:30"), at("12:45")]] * 2
    await street.start_manager(config)
    await street.until("12:55")
    early = books(command)

    # The broker dies for longer than a settlement waits, and its last save is old.
    await street.kill_broker()
    await street.until("14:32", 2 * MINUTE)
    assert "no connection to the broker" in command.fails("bids")
    await street.start_broker(saved)
    await street.until("14:45")
    status = command.status()
    assert sum(each["online"] for each in status["members"]) == 202
    check_measured_against_planned(status)
    await street.until("15:47", 2 * MINUTE)

    for each in washers:
        (ended,) = each.ended
        assert at("13:00") <= ended - 90 * MINUTE <= at("12:02") + 2 * HOUR
    found = books(command)
    assert early.items() <= found.items()
    check_quarter_hours(found, homes, real, "15:45")
    assert delivered(found) == pytest.approx(
        {each.name: each.pump_kw / 4 for each in homes}
        | {"anna": 0.5, "ben": 0.5, "(community)": 0},
        abs=0.04,
    )
    totals = {row["member"]: float(row["gain"]) for row in command.settlement()}
    assert all(each.earned == totals[each.name] > 0 for each in homes)
    assert "ignoring" not in command.log


async def test_the_operator_sees_who_takes_part_and_the_target(
    street, command, mosquitto
):
    async def shown():
        await street.wait(20 * SECOND, 5 * SECOND)
        return [line.split() for line in command("status", *ZONE).splitlines()]

    homes = simulated(3)
    broker = command.start_broker(mosquitto, PROBE, *(x.name for x in homes))
    await street.open(broker, Crowd(broker, homes))
    await street.start_manager(Config(community=COMMUNITY))
    await street.wait(20 * SECOND, 5 * SECOND)
    # The target leaves room for the washes only in a dear half hour.
    rest_kw = sum(each.base_kw + each.pump_kw for each in homes)
    file = command.folder / "target.csv"
    powers = {"12:00": 0, "12:30": 3, "13:00": 0, "14:00": 0, "15:00": 0}
    rows = (f"{at(clock)},{rest_kw + kw:.2f}\n" for clock, kw in powers.items())
    file.write_text(f"time,kW\n{''.join(rows)}")
    await street.order("target", file)
    lines = await shown()
    assert {each.schedule.start for each in homes} == {at("12:30")}
    assert ["To", "join", PROBE] in lines
    assert ["Load,", "kW", "Target", "Planned", "Peak", "Measured"] in lines
    assert ["Mon", "13:00", *[f"{rest_kw:.1f}"] * 3, "-"] in [x[:6] for x in lines]

    # The broker goes on retaining that a removed home is online.
    with broker.reloading():
        command("remove", homes.pop().name)
    assert ["Members", "2", "of", "2", "online;", "2"] in [x[:6] for x in await shown()]
    await street.kill_manager()
    await street.start_manager(Config(community=COMMUNITY))
    assert ["Members", "2", "of", "2", "online;", "2"] in [x[:6] for x in await shown()]
