"""What the household's phones show, and what their button does."""

from homeassistant.auth.const import GROUP_ID_READ_ONLY
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.aiohttp_client import async_get_clientsession
import pytest

from . import home_dialog
from .charger_hardware import install_car
from .hardware import Plug, add_machine
from .house import MINUTE, SECOND, at
from .load_hardware import install
from .phones import phone_shop

SOON = 11 * SECOND
HELD = ["Washer is held until 13:00"]


@pytest.fixture
async def add_phone(house, serve):
    return await phone_shop(house, serve)


async def skip_to(house, clock):
    """Jump over the rounds of planning on the way, and let the phones catch up."""
    house.freezer.move_to(at(clock))
    await house.wait(SOON)


async def notify(house, *phones):
    await home_dialog.finish(house, phones=[each.id for each in phones])
    await house.wait(SOON)


async def hold_a_wash(house, *phones, name="Washer", skip_trial=True):
    machine, (kind, data) = await add_machine(house, skip_trial=skip_trial)
    await house.install((kind, data | {"name": name}), phones=[x.id for x in phones])
    await house.set_prices(cheap=("13:00", "14:30", 0.1))
    await house.wait(MINUTE)
    machine.start()
    await house.wait(2 * MINUTE)
    return machine, house.device(name)


async def test_phones_are_picked_at_set_up_and_later(house, add_phone):
    first, second = await add_phone(), await add_phone("iPhone", "iOS")
    step = await home_dialog.reach(house, "phones")
    options = step["data_schema"].schema["phones"].config["options"]
    assert [each["label"] for each in options] == ["Pixel (Kim)", "iPhone (Kim)"]
    await home_dialog.finish(house, step, phones=[first.id, second.id])
    assert house.entry.data["phones"] == [first.id, second.id]
    await house.hass.config_entries.async_remove(first.entry.entry_id)
    await home_dialog.finish(house)
    assert house.entry.data["phones"] == [second.id]
    await home_dialog.finish(house, phones=None)
    assert "phones" not in house.entry.data


async def test_a_hold_is_told_once_and_its_button_outlives_restarts(house, add_phone):
    phones = [await add_phone("iPhone", "iOS") for _ in range(2)]
    other = await add_phone()
    machine, device = await hold_a_wash(house, *phones, skip_trial=False)
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.restart()
    await house.restart(crash=True)
    await house.until("12:16")
    assert [(x.titles, len(x.received)) for x in phones] == [(HELD, 1)] * 2
    button = phones[0].button
    await phones[0].tap(button)
    assert (machine.plug.relay, device.reason) == (True, "run_now")
    await house.wait(SOON)
    assert [(x.titles, len(x.received)) for x in phones] == [([], 2)] * 2
    assert other.received == []

    await skip_to(house, "13:40")
    await house.until("14:31")
    await house.set_prices(cheap=("16:00", "17:30", 0.1))
    await phones[1].tap(button)
    machine.start()
    await house.wait(2 * MINUTE)
    await phones[1].tap(button)
    assert not machine.plug.relay
    await phones[1].tap(phones[1].button)
    assert machine.plug.relay


async def test_a_moved_start_replaces_it_without_a_sound(house, add_phone):
    android, apple = await add_phone(), await add_phone("iPhone", "iOS")
    _, device = await hold_a_wash(house, android, apple)
    assert not android.only["data"]["alert_once"]
    assert "push" not in apple.only["data"]
    button = android.button
    for start in ("15:00", "14:00"):
        await device.schedule(start)
    await house.wait(SOON)
    await device.schedule("14:05")
    await house.wait(SOON)
    assert android.titles == apple.titles == ["Washer is held until 14:00"]
    assert (len(android.received), android.button) == (2, button)
    assert android.only["data"]["alert_once"]
    assert apple.only["data"]["push"]["sound"] == "none"
    await skip_to(house, "14:01")
    assert android.titles == ["Washer is held until 14:05"]
    await house.until("14:06")
    assert android.titles == apple.titles == []


async def test_only_who_may_press_run_now_may_start_it(house, add_phone):
    guest, adult = await add_phone("Guest", group=GROUP_ID_READ_ONLY), await add_phone()
    machine, _ = await hold_a_wash(house, guest, adult)
    assert (guest.titles, "actions" in guest.only["data"]) == (HELD, False)
    await guest.tap(adult.button)
    assert not machine.plug.relay
    assert (guest.titles, adult.titles) == (["Washer was not started"], HELD)
    assert guest.only["message"].endswith("It starts by itself at 13:00.")


async def test_names_stay_text_and_times_are_the_homes(house, add_phone):
    name = r"<img src=x onerror=alert(1)> {{ 1/0 }} {time} &lt; :x: a\n"
    house.hass.config.country = "US"
    android, apple = await add_phone(), await add_phone("iPhone", "iOS")
    await hold_a_wash(house, android, apple, name=name)
    assert android.titles == apple.titles == [f"{name} is held until 1:00 PM"]
    assert not any(each in android.only["title"] for each in ("<", "\\", ":x:"))


async def test_a_machine_that_forgot_asks_for_start(house, add_phone):
    phone = await add_phone()
    machine, _ = await hold_a_wash(house, phone)
    machine.forgets = True
    machine.tick(house.now)
    await skip_to(house, "13:00")
    await house.until("13:12")
    assert phone.titles == ["Press Start on Washer"]
    assert not phone.only["data"]["alert_once"]
    machine.start()
    await house.wait(3 * MINUTE)
    assert phone.titles == []


async def test_a_plug_that_stays_off_is_told_and_then_the_late_run(house, add_phone):
    phone = await add_phone()
    machine, device = await hold_a_wash(house, phone)
    await device.set(finish_by="16:30", use_finish_by=True)
    machine.plug.reachable(False)
    await skip_to(house, "13:00")
    await skip_to(house, "13:15")
    assert phone.titles == ["Washer has not started"]
    house.freezer.move_to(at("15:50"))
    machine.plug.reachable(True)
    await house.wait(2 * MINUTE)
    assert phone.titles == ["Washer will not be ready in time"]
    assert phone.only["message"] == "It is running, but will finish after 16:30."
    await skip_to(house, "17:15")
    await house.until("18:00")
    assert phone.titles == []


async def test_a_car_is_told_of_once_and_when_it_cannot_make_it(house, add_phone):
    phone = await add_phone()
    box, device = await install_car(house)
    await notify(house, phone)
    await house.set_prices(a=("13:00", "13:30", 0.1), b=("15:00", "19:00", 0.2))
    await box.arrive(0.3)
    await house.wait(MINUTE)
    await house.restart()
    await house.until("12:16")
    assert (phone.titles, len(phone.received)) == (["Car is held until 13:00"], 1)
    await skip_to(house, "13:00")
    await house.until("13:31")
    assert (device.status, phone.titles, len(phone.received)) == ("scheduled", [], 2)
    await device.set(ready_by="14:30")
    await house.wait(MINUTE)
    assert phone.titles == ["Car will not be ready in time"]
    assert phone.only["message"] == "It will not reach its target charge by 14:30."
    await device.set(ready_by="07:00")
    await house.wait(MINUTE)
    assert (phone.titles, len(phone.received)) == ([], 4)


async def test_a_car_is_started_by_the_button_and_found_asleep(house, add_phone):
    phone = await add_phone()
    box, _ = await install_car(house, car={"sleeps_after": 60, "wake_ups_needed": 99})
    await notify(house, phone)
    await house.set_prices(cheap=("15:00", "19:00", 0.1))
    await box.arrive(0.3)
    await house.wait(3 * MINUTE)
    await phone.tap(phone.button)
    assert box.plug.relay
    await house.wait(30 * MINUTE)
    assert phone.titles == ["Car is not charging"]


async def test_a_pump_is_only_told_of_when_its_minutes_do_not_fit(house, add_phone):
    phone = await add_phone()
    device = await install(house, "runtime", await Plug.add(house, "Pump", on=False))
    await notify(house, phone)
    assert phone.received == []
    await device.set(window_end="13:00")
    await house.wait(SOON)
    assert phone.only["message"] == "Its daily runtime no longer fits before 13:00."
    await skip_to(house, "13:00")
    assert phone.titles == []


async def test_phones_that_fail_harm_no_other(house, add_phone, caplog):
    broken, gone, renamed = [await add_phone(name) for name in "ABC"]
    away = await add_phone("D", local=True)
    house.expects_errors = True  # Mobile App logs the failed push.
    hass, broken.push_fails = house.hass, True
    await hass.config_entries.async_remove(gone.entry.entry_id)
    dr.async_get(hass).async_update_device(renamed.id, name_by_user="Mine")
    await hold_a_wash(house, broken, gone, away, renamed)
    assert (renamed.titles, gone.received) == (HELD, [])
    ours = [x for x in caplog.records if x.name.startswith("custom_components")]
    assert not any(x.exc_info or away.webhook_id in x.message for x in ours)


async def test_a_phone_that_was_away_is_told_later(house, add_phone):
    phone = await add_phone(local=True)
    await hold_a_wash(house, phone)
    await house.until("12:14:59")
    session = async_get_clientsession(house.hass)
    async with session.ws_connect(phone.api.url(path="/api/websocket")) as socket:
        await socket.receive_json()
        await socket.send_json({"type": "auth", "access_token": phone.token})
        await socket.receive_json()
        channel = "mobile_app/push_notification_channel"
        await socket.send_json(
            {"id": 1, "type": channel, "webhook_id": phone.webhook_id}
        )
        assert (await socket.receive_json())["success"]
        await house.until(at("12:15") + SOON)
        title = (await socket.receive_json())["event"]["title"]
    assert [title] == HELD


@pytest.mark.parametrize("what", ["untick", "remove device", "disable", "remove"])
async def test_nothing_is_left_on_a_phone(house, add_phone, what):
    phone, entries = await add_phone(), house.hass.config_entries
    await hold_a_wash(house, phone)
    assert phone.titles == HELD
    entry = house.entry
    if what == "untick":
        await notify(house)
    elif what == "remove device":
        entries.async_remove_subentry(entry, next(iter(entry.subentries)))
    elif what == "disable":
        await entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    else:
        await entries.async_remove(entry.entry_id)
    await house.wait(MINUTE)
    assert (phone.titles, len(phone.received)) == ([], 2)
