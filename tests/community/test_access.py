"""The shipped access rules keep each home to its own messages."""

import aiomqtt
import pytest

from custom_components.loadflex.engine.community.topics import (
    FROM_MEMBER,
    FROM_OPERATOR,
    TO_MEMBER,
    Kind,
)

from .command import TOPICS

HOMES = "anna", "ben"
EVERY_TOPIC = {TOPICS.of(kind, home) for kind in Kind for home in HOMES}
STRAYS = {f"{TOPICS.prefix}from/anna/more", "loadflex/v1/other/from/anna/state", "x"}


def topics(kinds, homes=HOMES):
    return {TOPICS.of(kind, home) for kind in kinds for home in homes}


async def readable(broker, account):
    """Return the retained messages that an account gets by asking for everything."""
    async with broker.client(account) as client:
        await client.subscribe([("#", 0), ("$SYS/#", 0)])
        for _ in range(2):
            await client.unsubscribe("none")
        messages = [await anext(client.messages) for _ in range(len(client.messages))]
    return {each.topic.value: each.payload.decode() for each in messages}


async def write_everywhere(broker, account):
    async with broker.client(account) as client:
        for topic in EVERY_TOPIC | STRAYS:
            await client.publish(topic, account, qos=1, retain=True)


async def test_each_account_writes_and_reads_only_its_own(command, mosquitto):
    broker = command.start_broker(mosquitto, *HOMES)
    # Each later one would overwrite the earlier ones' messages if it could.
    for account in ("manager", "operator", "ben", "anna"):
        await write_everywhere(broker, account)
    assert await readable(broker, "manager") == (
        dict.fromkeys(EVERY_TOPIC, "manager")
        | dict.fromkeys(topics(FROM_OPERATOR), "operator")
        | {topic: home for home in HOMES for topic in topics(FROM_MEMBER, [home])}
    )
    for home in HOMES:
        own = topics([*TO_MEMBER, Kind.MANAGER_PRESENCE], [home])
        assert set(await readable(broker, home)) == own
    public = [*FROM_OPERATOR, Kind.BIDS, Kind.OUTCOME, Kind.MANAGER_PRESENCE]
    assert set(await readable(broker, "operator")) == topics(public)
    await write_everywhere(broker, "manager")
    assert (await readable(broker, "manager"))[TOPICS.of(Kind.STATE, "ben")] == "ben"


async def test_a_home_cannot_throw_another_off_or_leave_a_will_for_it(
    command, mosquitto
):
    broker = command.start_broker(mosquitto, *HOMES)
    topic = TOPICS.of(Kind.PRESENCE, "ben")
    async with broker.client("ben", identifier="ben") as ben:
        will = aiomqtt.Will(topic, "forged", retain=True)
        async with broker.client("anna", identifier="ben", will=will) as anna:
            # A second connection of the same account ends the first, with its will.
            await readable(broker, "anna")
            with pytest.raises(aiomqtt.MqttError):
                await anext(anna.messages)
        await ben.publish(TOPICS.of(Kind.STATE, "ben"), "here", 1, retain=True)
    assert await readable(broker, "manager") == {TOPICS.of(Kind.STATE, "ben"): "here"}


async def test_only_a_present_account_with_its_password_gets_in(command, mosquitto):
    broker = command.start_broker(mosquitto, *HOMES)
    with broker.reloading():
        assert "has been told" in command("remove", "ben")
    assert await readable(broker, "anna") == {}
    for account, options in (
        ("ben", {}),
        ("anna", {"password": broker.passwords["ben"]}),
        (None, {}),
    ):
        with pytest.raises(aiomqtt.MqttError, match=r"authorized|not valid"):
            await broker.client(account, **options).__aenter__()
