"""The actions on cost profiles and load plans."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from reprlib import repr as brief
from sys import float_info
from typing import Any, Final

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.helpers import config_validation as cv
import probatio

from ..engine.devices.kinds import kind_of
from ..engine.formats.smartcode import LoadMessage
from ..engine.model.errors import RefusedError
from ..engine.model.slices import MINUTE
from ..engine.model.status import Mode
from ..engine.smartcode.profiles import CostProfile, CostStep, LoadPlan
from ..engine.smartcode.unit import FURTHEST, MOST_STEPS
from ..feeds.cost_profile import CostProfileFeed
from ..rights import DEVICE, PLAN
from ..runners import DeviceRunner
from ..settings import ENROLMENT_GROUP
from ..text import local_iso, refusal
from . import fields
from .calls import ATTR_FORMAT, ATTR_START, Action, async_rights_of, home_of, runner_of

ATTR_COMMIT: Final = "commit"
ATTR_STEPS: Final = "steps"
ATTR_TARGET: Final = "target_kw"

_FORMATS: Final = "native", "hex"


def _step(number: int, row: object) -> CostStep:
    if not isinstance(row, Mapping) or set(row) != {"level", "minutes"}:
        raise refusal("profile_step", number=number, value=brief(row))
    # A level's range is checked with its profile, which may also come as hex.
    level, minutes = (
        fields.finite(f"{ATTR_STEPS} {number}: {key}", row[key], float_info.max)
        for key in ("level", "minutes")
    )
    if not 0 < minutes <= FURTHEST / MINUTE:
        raise refusal("profile_minutes", number=number, days=FURTHEST.days)
    return CostStep(level, timedelta(minutes=minutes))


def _target(call: ServiceCall, profile: CostProfile) -> CostProfile | None:
    if call.data.get(ATTR_TARGET) is None:
        return None
    values, steps = fields.items(ATTR_TARGET, call.data[ATTR_TARGET]), profile.steps
    if len(values) not in (1, len(steps)):
        raise refusal("target_count", given=len(values), expected=len(steps))
    powers = [fields.finite(ATTR_TARGET, each) for each in values]
    pairs = zip(powers * (len(steps) // len(powers)), steps, strict=True)
    return replace(profile, steps=tuple(CostStep(kw, x.duration) for kw, x in pairs))


def _commits(call: ServiceCall) -> bool:
    if (value := call.data.get(ATTR_COMMIT)) is None:
        return True
    # Home Assistant would take any number but 0 for true, even NaN.
    if isinstance(value, str) or value in (0, 1):
        with suppress(probatio.Invalid):
            return bool(cv.boolean(value))
    raise refusal("not_yes_or_no", field=ATTR_COMMIT, value=brief(value))


async def _set_cost_profile(call: ServiceCall) -> None:
    key = None
    if ATTR_DEVICE_ID in call.data:
        key = runner_of(call).subentry.subentry_id
        for field in (ATTR_TARGET, ATTR_COMMIT):
            if call.data.get(field) is not None:
                raise refusal("only_for_the_home", field=field)
    rows = fields.items(ATTR_STEPS, call.data[ATTR_STEPS])
    if not 0 < len(rows) <= MOST_STEPS:
        raise refusal("profile_step_count", limit=MOST_STEPS)
    profile = CostProfile(
        fields.instant(call, ATTR_START),
        tuple(_step(*each) for each in enumerate(rows, 1)),
    )
    home = home_of(call)
    await home.feed(CostProfileFeed).async_set_profile(
        profile, key, target=_target(call, profile), committing=_commits(call)
    )
    await home.planning.async_wait()


def _native(plan: LoadPlan) -> dict[str, Any]:
    return {
        "start": local_iso(plan.schedule.start),
        "committed_until": local_iso(plan.committed_until),
        "steps": [
            {"power_kw": round(x.power_kw, 4), "minutes": round(x.duration / MINUTE, 4)}
            for x in plan.schedule.steps
        ],
    }


def _row(runner: DeviceRunner[Any], plan: LoadPlan, wanted: str) -> dict[str, Any]:
    row = {"device_id": runner.device_id, "name": runner.name, **_native(plan)}
    if wanted == "hex":
        group = int(runner.config_entry.data.get(ENROLMENT_GROUP, 0))
        kind = kind_of(runner.device).smartcode_classes[0]
        del row["steps"]
        try:
            row["hex"] = bytes(LoadMessage.of(plan, kind, group)).hex()
        except RefusedError as error:
            raise refusal(error.code, name=runner.name, **error.details) from error
    return row


async def _get_load_plans(call: ServiceCall) -> ServiceResponse:
    wanted = fields.choice(call, ATTR_FORMAT) if ATTR_FORMAT in call.data else "native"
    if wanted not in _FORMATS:
        raise refusal("unknown_format", format=wanted, known=", ".join(_FORMATS))
    home = home_of(call)
    feed = home.feed(CostProfileFeed)
    runners, named = list(home.runners.values()), ATTR_DEVICE_ID in call.data
    if named:
        runners = [runner := runner_of(call)]
        if (mode := runner.device.state.limits.mode) is not Mode.COST_PROFILE:
            raise refusal("not_in_cost_profile_mode", name=runner.name, mode=mode)
    await home.planning.async_wait()
    plans, rights = feed.plans, await async_rights_of(call)
    response: dict[str, Any] = {
        "plans": [
            _row(each, plan, wanted)
            for each in runners
            if (plan := plans.get(each.subentry.subentry_id))
            and rights.may_read(each.device_id, *DEVICE)
        ]
    }
    if not named:
        total = feed.total if rights.may_read(home.device_id, *PLAN) else None
        response["total"] = _native(total) if total else None
    return response


ACTIONS: Final = {
    "set_cost_profile": Action(
        _set_cost_profile,
        fields.schema(
            (ATTR_START, ATTR_STEPS),
            optional=(ATTR_DEVICE_ID, ATTR_TARGET, ATTR_COMMIT),
        ),
    ),
    "get_load_plans": Action(
        _get_load_plans,
        fields.schema(optional=(ATTR_DEVICE_ID, ATTR_FORMAT)),
        SupportsResponse.ONLY,
    ),
}
