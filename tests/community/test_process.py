"""The manager as a process in real time, with a power cut that takes the broker too."""

import asyncio
from datetime import UTC, datetime
import subprocess
import sys

import pytest

from custom_components.loadflex.engine.community.messages import (
    Presence,
    Report,
    Target,
)
from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.engine.model.slices import HOUR, SLICE, slice_start

from .command import TOPICS

ENERGY_KWH = {"anna": 1.0, "ben": -0.5}


@pytest.fixture
def launch(command):
    """Return what starts a manager. All of them write to one log."""
    processes = []

    def start():
        argv = command.argv("run", "--prices", command.prices, "--export-price", 0.1)
        with (command.folder / "log").open("ab") as log:
            processes.append(
                subprocess.Popen(  # noqa: S603
                    [sys.executable, "-m", "loadflex_cli.main", *argv], stderr=log
                )
            )
        return processes[-1]

    yield start
    for each in processes:
        each.kill()
        each.wait()


async def eventually(condition):
    async with asyncio.timeout(60):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.05)


async def report(broker, start, slices):
    for home, energy_kwh in ENERGY_KWH.items():
        async with broker.client(home) as client:
            message = Report(start, (energy_kwh,) * slices).encode()
            await client.publish(TOPICS.of(Kind.REPORT, home), message, 1, retain=True)


async def retained(broker, kind, name=""):
    async with broker.client("operator") as client, asyncio.timeout(60):
        await client.subscribe(TOPICS.of(kind, name))
        return (await anext(client.messages)).payload


async def test_a_power_cut_loses_and_doubles_nothing(command, mosquitto, launch):
    def pays():
        return {row["member"]: float(row["pays"]) for row in command.settlement()}

    def log():
        return (command.folder / "log").read_text()

    start = slice_start(datetime.now(UTC)) - 4 * HOUR
    command.write_prices(start, [0.3, 0.3])
    broker = command.start_broker(mosquitto, *ENERGY_KWH)
    await report(broker, start, 4)
    async with broker.client("ben") as ben:
        await ben.publish(TOPICS.of(Kind.STATE, "ben"), "{\x1b", 1, retain=True)
    manager = launch()
    await eventually(pays)
    # Of each 0.5 kWh that they share, each gains half of 0.30 less 0.10.
    assert pays() == {"(community)": 0, "anna": 1.0, "ben": -0.4}
    assert "already running" in command.fails("run", "--prices", command.prices)

    file = command.folder / "target.csv"
    file.write_text(f"time,MW\n{start + 5 * HOUR},0.25\n{start + 6 * HOUR},-0.01\n")
    assert "-10 to 250 kW" in await asyncio.to_thread(command, "target", file)
    # The manager answers an activation after it has stored all that came before.
    call = "activate", "down", "--power", 20, "--start", (start + 9 * HOUR).isoformat()
    answer = await asyncio.to_thread(command, *call)
    name = answer.partition(",")[0]
    assert answer.endswith("0.0 kW promised by 0 homes, 20.0 kW is lacking\n")
    manager.kill()
    manager.wait()
    broker.kill()
    broker.database.unlink(missing_ok=True)

    manager = launch()
    await eventually(lambda: "trying again" in log())
    broker.start()
    await report(broker, start, 12)
    assert Target.decode(await retained(broker, Kind.TARGET)) == Target(
        start + 20 * SLICE, (250,) * 4 + (-10,) * 4
    )
    assert await retained(broker, Kind.ACTIVATION, name)
    assert "exists already" in await asyncio.to_thread(command.fails, *call)
    await asyncio.to_thread(command, "cancel", name)
    assert "no activation" in await asyncio.to_thread(command.fails, "cancel", name)
    await eventually(lambda: pays()["anna"] == 2)
    # The third hour has waited for its price, and a settled one stays as it is.
    command.write_prices(start, [0.9, 0.9, 0.5])
    await eventually(lambda: pays()["anna"] > 2)
    assert pays() == {"(community)": 0, "anna": 3.6, "ben": -1.4}

    manager.terminate()
    assert manager.wait(30) == 0
    assert not Presence.decode(await retained(broker, Kind.MANAGER_PRESENCE)).online
    assert "not connected" in await asyncio.to_thread(
        command.fails, "target", "--clear"
    )
    assert "ignoring loadflex/v1/street/from/ben/state" in log()
    assert all(line.startswith("loadflex: ") for line in log().splitlines()), log()
    assert not any(each in log() + command.log for each in broker.passwords.values())
