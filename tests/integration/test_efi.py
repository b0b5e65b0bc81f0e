"""EFI's TimeShifter and its Shiftable XML, through the actions."""

from datetime import UTC, datetime

from defusedxml.ElementTree import fromstring
import pytest
import xmlschema

from custom_components.loadflex.engine.formats import efi_xml
from custom_components.loadflex.engine.formats.time_shifter import Instruction
from tests.shared import shared_path

from .charger_hardware import install_car
from .hardware import WASH, install_machine
from .house import MINUTE, at
from .washer_dryer import DRY, PROFILES, WasherDryer, refused

EFI = f"{{{efi_xml.NAMESPACE}}}"
SAMPLES = "reference/samples/efi"


@pytest.fixture(scope="module")
def schema():
    return xmlschema.XMLSchema(shared_path(f"{SAMPLES}/schema/efi-2.0.xsd"))


@pytest.fixture
async def combo(house):
    return await WasherDryer.install(house, mode="external", max_start_delay=720)


async def offered(house, name="time_shifter"):
    (offer,) = (await house.ask("get_offers", format=name))["offers"]
    return offer


async def allocate(house, update, starts):
    message = {
        "controlSpaceUpdateId": update["controlSpaceUpdateId"],
        "sequentialProfileAllocation": [
            {"sequentialProfileId": number, "startTime": at(clock).isoformat()}
            for number, clock in starts.items()
        ],
    }
    reply = await house.ask("receive_message", format="time_shifter", message=message)
    return reply.get("reason", reply["status"])


def value(xml, name):
    return fromstring(xml).find(f".//{EFI}{name}").text


def message(root, update, name, body=""):
    return (
        f'<{root} xmlns="{efi_xml.NAMESPACE}" xmlns:e="{efi_xml.NAMESPACE}" '
        f'e:efiVersion="2.0"><header><efiResourceId>{value(update, "efiResourceId")}'
        "</efiResourceId><timestamp>2026-06-15T12:11:00</timestamp></header>"
        f"<instructionId>{name}</instructionId>{body}</{root}>"
    )


def instruction(update, name, number, clock):
    body = (
        f"<flexibilityUpdateId>{value(update, 'flexibilityUpdateId')}"
        "</flexibilityUpdateId><isEmergencyInstruction>false</isEmergencyInstruction>"
        "<sequentialProfileInstructions><sequentialProfileInstruction>"
        f"<sequenceNr>{number}</sequenceNr><alternativeNr>0</alternativeNr>"
        f"<startTime>2026-06-15T{clock}:00</startTime>"
        "</sequentialProfileInstruction></sequentialProfileInstructions>"
    )
    return message("ShiftableInstruction", update, name, body)


def send(house, xml):
    return house.ask("receive_message", format="efi_xml", message=xml)


async def test_a_washer_starts_when_allocated_despite_its_latency(house, combo):
    combo.programmes = [((60, 0.5), *WASH)]
    cotton = PROFILES[0] | {"spread_kwh": [0.05, 0, 0, 0, 0.05, 0]}
    await combo.request([cotton], finish_by=at("18:00"), latency=60)
    offer = await offered(house)
    assert offer["registration"]["supportedCommodities"] == {
        "hasElectricity": True,
        "hasGas": False,
        "hasHeat": False,
    }
    update = offer["update"]
    assert (update["validFrom"], update["endBefore"], update["allocationDelay"]) == (
        "2026-06-15T12:15:00+02:00",
        "2026-06-15T18:00:00+02:00",
        "PT60S",
    )
    (profile,) = update["timeShifterProfiles"]
    assert profile["commodityForecast"]["electricity"][:2] == [
        {"duration": "PT900S", "mean": 2000, "standardDeviation": 200},
        {"duration": "PT900S", "mean": 120, "standardDeviation": 0},
    ]
    assert await allocate(house, update, {0: "16:31"}) == "start_too_late"
    assert await allocate(house, update, {0: "16:30"}) == "ACCEPTED"
    await house.until("20:00")
    assert (combo.starts, combo.machine.ended) == (["16:29"], [at("18:00")])


@pytest.mark.parametrize("together", [True, False])
async def test_a_washer_dryer_is_allocated_together_or_singly(house, combo, together):
    await combo.request(finish_by=at("20:00"))
    update = (await offered(house))["update"]
    gaps = [each["maxIntervalBefore"] for each in update["timeShifterProfiles"]]
    assert gaps == ["PT0S", "PT7200S"]
    starts = {0: "13:00", 1: "16:00"} if together else {0: "13:00"}
    assert await allocate(house, update, starts) == "ACCEPTED"
    await house.until("15:30")
    await house.restart()
    if not together:
        assert await allocate(house, update, {1: "16:00"}) == "ACCEPTED"
    await house.until("20:00")
    assert combo.starts == ["13:00", "16:00"]


async def test_an_allocation_may_repeat_the_start_of_a_wash_under_way(house, combo):
    await combo.request()
    update = (await offered(house))["update"]
    await allocate(house, update, {0: "12:15", 1: "14:00"})
    await house.until("12:20")
    assert await allocate(house, update, {0: "12:30", 1: "15:00"}) == "part_has_begun"
    assert await allocate(house, update, {0.0: "12:15", "1": "15:00"}) == "ACCEPTED"
    assert combo.device.next_start == at("15:00")


@pytest.mark.parametrize(
    ("gone", "back", "starts"),
    [("12:20", "14:20", ["12:15", "14:20"]), ("13:50", "16:00", ["12:15", "16:00"])],
)
async def test_a_drying_that_was_due_in_an_outage_starts_after_it(
    house, combo, gone, back, starts
):
    await combo.request()
    await allocate(house, (await offered(house))["update"], {0: "12:15", 1: "14:00"})
    await house.until(gone)
    await house.restart(at(back), crash=True)
    await house.wait(70 * MINUTE)
    assert (combo.starts, len(combo.machine.ended)) == (starts, 2)


async def test_a_gap_that_is_too_long_is_refused_whole(house, combo):
    await combo.request()
    update = (await offered(house))["update"]
    assert await allocate(house, update, {0: "13:00", 1: "16:31"}) == "gap_too_long"
    assert (combo.device.status, combo.device.next_start) == ("waiting", at("12:45"))


async def test_a_revised_offer_refuses_its_old_update(house, combo):
    await combo.request()
    stale = (await offered(house))["update"]
    await combo.device.set(max_start_delay=120)
    assert await allocate(house, stale, {0: "13:00"}) == "stale_update"
    fresh = (await offered(house))["update"]
    assert await allocate(house, fresh, {0: "13:00"}) == "ACCEPTED"


async def test_an_allocation_that_never_comes_leaves_no_wash_standing(house, combo):
    combo.programmes = [((30, 0.5), *WASH), DRY]
    await combo.request(latency=30)
    await house.until("20:00")
    assert combo.presses == [at("12:45"), at("16:15")]
    assert combo.device.status == "idle"


async def test_the_window_is_the_longest_that_avoids_quiet_hours(house, combo):
    await combo.device.set(quiet_start="16:00", quiet_end="18:00", use_quiet_hours=True)
    await combo.request()
    update = (await offered(house))["update"]
    assert (update["validFrom"], update["endBefore"]) == (
        "2026-06-15T18:00:00+02:00",
        "2026-06-16T02:45:00+02:00",
    )


async def test_every_message_is_valid_and_a_name_stays_text(house, schema):
    name = '</efi:label>&"ü\x01'
    combo = await WasherDryer.install(house, name=name, mode="external")
    await combo.request([PROFILES[0] | {"spread_kwh": 0.3}, PROFILES[1]])
    offer = await offered(house, "efi_xml")
    update = offer["update"]
    assert value(offer["registration"], "label") == name.replace("\x01", "\ufffd")
    assert value(offer["registration"], "deviceClass") == "Combo Washer Dryer"
    written = [offer["registration"], update]

    async def status(xml):
        written.extend((xml, (await send(house, xml))["message"]))
        return value(written[-1], "status")

    wash = instruction(update, "wash", 0, "13:00")
    assert await status(wash) == "ACCEPTED"
    assert await status(instruction(update, "late", 1, "17:00")) == "REJECTED"
    assert "longest gap is 120 min" in value(written[-1], "debugInformation")
    assert await status(instruction(update, "dry", 1, "15:00")) == "ACCEPTED"
    assert await status(message("InstructionRevoke", update, "late")) == "REJECTED"
    assert await status(message("InstructionRevoke", update, "dry")) == "ABORTED"
    await house.until("13:30")
    assert (combo.starts, combo.device.next_start) == (["13:00"], at("16:30"))
    assert await status(wash) == "STARTED"
    await house.until("16:00")
    assert await status(wash) == "SUCCEEDED"
    await combo.device.run_now()
    (void,) = (await house.ask("get_offers", format="efi_xml"))["revocations"]
    for xml in (*written, void["revocation"]):
        schema.validate(xml)


async def test_a_machine_on_a_plug_is_shiftable_too(house, schema):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    await house.until("12:11")
    machine.start()
    await house.wait(5 * MINUTE)
    update = (await offered(house, "efi_xml"))["update"]
    schema.validate(update)
    reply = await send(house, instruction(update, "one", 1, "13:00"))
    assert reply["reason"] == "unknown_part"
    await send(house, instruction(update, "two", 0, "13:00"))
    assert device.next_start == at("13:00")
    await send(house, message("InstructionRevoke", update, "two"))
    assert device.next_start == at("12:45")


async def test_an_offer_of_free_energy_is_left_out(house):
    box, device = await install_car(house)
    await device.set(mode="external", use_ready_by=True)
    await box.arrive()
    await house.wait(5 * MINUTE)
    for name in ("time_shifter", "efi_xml"):
        found = await house.ask("get_offers", format=name)
        assert found == {"offers": [], "left_out": [device.id]}


@pytest.mark.parametrize("name", ["goflex", "flexoffer"])
async def test_a_flexoffer_states_the_parts_as_one_run(house, combo, name):
    native = await combo.request()
    assert native["id"] in str(await offered(house, name))


@pytest.mark.usefixtures("combo")
async def test_the_published_samples_are_read_or_refused(house):
    found = {}
    for path in shared_path(f"{SAMPLES}/examples").glob("*.xml"):
        name, text = path.name.partition("-")[0], path.read_text()
        if name in ("ShiftableInstruction", "InstructionRevoke"):
            assert (await send(house, text))["reason"] == "unknown_device"
            found[name] = efi_xml.read_message(
                text, lambda x: datetime.fromisoformat(x).replace(tzinfo=UTC)
            )
        else:
            assert await refused(send(house, text)) == "efi_not_taken"
    noon = datetime(2001, 12, 31, 12, tzinfo=UTC)
    assert found == {
        "ShiftableInstruction": Instruction("idvalue2", {0: noon}, "idvalue1", "bla"),
        "InstructionRevoke": efi_xml.Revocation("device-001", "instruction123"),
    }


async def test_rubbish_is_refused_by_its_cause(house, combo):
    await combo.request()
    good = instruction((await offered(house, "efi_xml"))["update"], "id", 0, "13:00")
    for xml, why in [
        (f'<!DOCTYPE a [<!ENTITY b "c">]>{good}', "efi_has_doctype"),
        (f"<!DOCTYPE a>{good}", "efi_has_doctype"),
        (good[:-3], "efi_not_xml"),
        ("<a>\ud800</a>", "efi_not_xml"),
        ("<a>" * 2000 + "</a>" * 2000, "efi_other_namespace"),
        ("<a>" * 9000, "message_too_large"),
        ({"a": 1}, "efi_is_text"),
        (good.replace('"2.0"', '"1.0"'), "message_not_one_of"),
        (good.replace("<alternativeNr>0", "<alternativeNr>1"), "message_not_one_of"),
        (good.replace("<sequenceNr>0", "<sequenceNr>-1"), "message_not_whole"),
        (good.replace("<startTime>2026", "<startTime>9999"), "invalid_time"),
        (good.replace("startTime", "start"), "message_missing_field"),
    ]:
        assert await refused(send(house, xml)) == why
    entry = {"sequentialProfileId": 0, "startTime": "2026-06-15 13:00"}
    for entries, why in [
        ([], "efi_no_profile"),
        ([entry, entry], "efi_profile_twice"),
        ([entry | {"sequentialProfileId": True}], "message_not_whole"),
        ([entry | {"sequentialProfileId": 0.5}], "message_not_whole"),
        ([[]], "message_missing_field"),
    ]:
        sent = {"controlSpaceUpdateId": "a", "sequentialProfileAllocation": entries}
        call = house.ask("receive_message", format="time_shifter", message=sent)
        assert await refused(call) == why
    assert combo.device.status == "waiting"
