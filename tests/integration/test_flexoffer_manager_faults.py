"""A manager that misbehaves costs the household nothing."""

import asyncio
from contextlib import suppress
import gzip
import json
import logging

from aiohttp import web
import pytest

from .dialogs import add_device
from .fman import CONTRACT, PASSWORD, USER, Fman
from .hardware import install_machine
from .house import MINUTE, at
from .links import all_that_shows, self_signed, subentry_id
from .test_flexoffer_manager import last_request, waiting_washer


def says(body, status=200, **headers):
    async def fault(_request):
        return web.Response(body=body, status=status, headers=headers)

    return fault


async def stalls(_request):
    await asyncio.Event().wait()


async def drops(request):
    request.transport.abort()
    return web.Response()


async def repeats_secrets(request):
    text = f"{request.headers.get('Authorization')} {PASSWORD}"
    return web.json_response({"message": text}, status=500, reason=text)


FAULTS = {
    "stalls": stalls,
    "drops": drops,
    "away": says(b"<html>", 503),
    "deep": says(b"[" * 5000),
    "compressed": says(
        gzip.compress(bytes(1 << 24), 1), **{"Content-Encoding": "gzip"}
    ),
    "repeats secrets": repeats_secrets,
}


@pytest.mark.parametrize("fault", FAULTS)
async def test_the_wash_starts_when_the_answer_was_due(house, serve, caplog, fault):
    caplog.set_level(logging.DEBUG, "custom_components.loadflex")
    fman, machine, _ = await waiting_washer(house, serve)
    await house.until("12:12")
    fman.faults["/"] = FAULTS[fault]
    before = len(fman.requests)
    await house.until("12:46")
    assert machine.plug.times == [at("12:11"), at("12:45")]
    assert (fman.device["connection"], len(house.issues)) == ("off", 1)
    assert len(fman.requests) - before < 40
    fman.faults.clear()
    await house.until("12:54")
    assert (fman.device["connection"], house.issues) == ("on", set())
    assert (len(fman.measurements), fman.submissions) == (3, 1)
    shown = await all_that_shows(house, caplog)
    assert PASSWORD not in shown
    assert "secret.jwt" not in shown


async def test_a_hundred_megabytes_are_not_read(house, serve):
    fman, _, _ = await waiting_washer(house, serve)
    await house.until("12:12")
    written = []

    async def pours(request):
        del fman.faults["/flexoffer/active"]
        response = web.StreamResponse()
        await response.prepare(request)
        with suppress(ConnectionError):
            while len(written) < 100:
                await response.write(b" " * 1_000_000)
                written.append(fman.device["connection"])
        return response

    fman.faults["/flexoffer/active"] = pours
    await house.wait(MINUTE)
    assert 8 <= len(written) < 40


async def test_its_schedule_is_found_among_a_thousand_of_others(house, serve):
    fman, _, washer = await waiting_washer(house, serve)
    await house.until("12:14")
    own = fman.last
    fman.assign("13:00")
    fman.offers |= {str(n): own | {"id": str(n)} for n in range(1000)}
    fman.assign("14:00")
    await house.wait(MINUTE)
    assert washer.next_start == at("13:00")


async def test_rubbish_schedules_are_refused_and_a_good_one_still_counts(house, serve):
    fman, _, washer = await waiting_washer(house, serve)
    await house.until("12:12")
    fman.assign("13:00")
    good = fman.last["flexOfferSchedule"]
    count = len(good["scheduleSlices"])
    for change, reason in (
        ({"startTime": "2026-06-15T20:00:00.000+0000"}, "start_too_late"),
        ({"startTime": "9999-12-31T23:59:59.000+0000"}, "unreadable"),
        ({"scheduleSlices": good["scheduleSlices"][1:]}, "wrong_length"),
        ({"scheduleSlices": [{"energyAmount": float("nan")}] * count}, "unreadable"),
        ({"scheduleSlices": [{"energyAmount": 9}] * count}, "slice_out_of_bounds"),
        ({"scheduleSlices": [{"energyAmount": 10**400}] * count}, "unreadable"),
        ({"startTime": [{}]}, "unreadable"),
    ):
        fman.last["flexOfferSchedule"] = good | change
        await house.wait(MINUTE)
        assert (last_request(fman), washer.status) == (("refused", reason), "waiting")
    fman.last["flexOfferSchedule"] = good
    await house.wait(MINUTE)
    assert washer.next_start == at("13:00")


@pytest.mark.parametrize("arrives", [True, False])
async def test_a_lost_request_or_reply_leaves_one_offer(house, serve, arrives):
    fman, _, washer = await waiting_washer(house, serve)

    async def loses(request):
        fman.faults.clear()
        if arrives:
            await fman.answer(request)
        return await drops(request)

    fman.faults[f"/flexoffer/{USER}"] = loses
    await house.until("12:13")
    assert (len(fman.offers), fman.submissions) == (1, 1 if arrives else 2)
    fman.assign("13:00")
    await house.wait(MINUTE)
    assert washer.next_start == at("13:00")


async def test_a_lost_reply_to_a_measurement_does_not_stop_the_next(house, serve):
    fman, _, _ = await waiting_washer(house, serve)

    async def loses(request):
        fman.faults.clear()
        await fman.answer(request)
        return await drops(request)

    fman.faults["/measurement"] = loses
    await house.until("12:31")
    assert len(fman.measurements) == 2


async def test_a_manager_whose_clock_is_slow_takes_the_offer(house, serve):
    machine, washer = await install_machine(house)
    await washer.set(mode="external")
    fman = await Fman.link(house, serve, "Washer")
    fman.behind = 120
    machine.start()
    await house.wait(MINUTE)
    assert len(fman.offers) == 1


async def test_a_contract_of_rubbish_pays_nothing(house, serve):
    fman, _, _ = await waiting_washer(house, serve)
    rubbish = {"data": CONTRACT | {"timeFlexReward": float("inf")}}
    fman.faults["/user/contract"] = says(json.dumps(rubbish))
    await house.wait(MINUTE)
    assert (fman.device["contract"], fman.device["connection"]) == ("none", "on")


@pytest.mark.parametrize("trouble", ["bad_certificate", "bad_answer"])
async def test_the_password_goes_to_no_impostor_and_follows_no_redirect(
    house, serve, tmp_path, trouble
):
    await install_machine(house)
    fman = Fman(house)
    if trouble == "bad_certificate":
        fman.server = await serve(fman.handle, self_signed(tmp_path))
        url = fman.server.url("https")
    else:
        fman.server = await serve(fman.handle)
        elsewhere = fman.server.url("http", "/user/login")
        url = (await serve(says(b"", 307, Location=elsewhere))).url()
    answers = fman.settings | {"url": url, "devices": [subentry_id(house, "Washer")]}
    step = await add_device(house, "flexoffer_manager", **answers)
    assert (step["errors"], fman.requests) == ({"base": trouble}, [])
