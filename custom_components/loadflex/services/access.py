"""Who may call which action. Home Assistant checks only actions on entities."""

from collections.abc import Callable
from typing import Final

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall
from homeassistant.exceptions import Unauthorized

from ..rights import DEVICE, FLEXIBILITY, PLAN, STEERING, Rights
from .calls import home_of, runner_of

type Check = Callable[[ServiceCall, Rights], None]


def _require(call: ServiceCall, policy: str, *, allowed: bool) -> None:
    if not allowed:
        raise Unauthorized(call.context, call.context.user_id, permission=policy)


def _reads_home(*keys: str) -> Check:
    def check(call: ServiceCall, rights: Rights) -> None:
        allowed = rights.may_read(home_of(call).device_id, *keys)
        _require(call, POLICY_READ, allowed=allowed)

    return check


def _reads_device(call: ServiceCall, rights: Rights) -> None:
    """Check a device that is named. The action leaves others out of its response."""
    if ATTR_DEVICE_ID in call.data:
        allowed = rights.may_read(runner_of(call).device_id, *DEVICE)
        _require(call, POLICY_READ, allowed=allowed)


def _controls_device(*keys: str) -> Check:
    def check(call: ServiceCall, rights: Rights) -> None:
        allowed = rights.may_control(runner_of(call).device_id, *keys)
        _require(call, POLICY_CONTROL, allowed=allowed)

    return check


_steers_device: Final = _controls_device(*STEERING)


def _steers_home(call: ServiceCall, rights: Rights) -> None:
    """Check a change that may move any device."""
    home = home_of(call)
    allowed = rights.may_control(home.device_id, "enabled") and all(
        rights.may_control(each.device_id, *STEERING) for each in home.runners.values()
    )
    _require(call, POLICY_CONTROL, allowed=allowed)


def _steers_device_or_home(call: ServiceCall, rights: Rights) -> None:
    (_steers_device if ATTR_DEVICE_ID in call.data else _steers_home)(call, rights)


CHECKS: Final[dict[str, Check]] = {
    "get_plan": _reads_home(*PLAN),
    "get_flexibility": _reads_home(*FLEXIBILITY),
    "get_offers": _reads_device,
    "get_load_plans": _reads_device,
    "request_run": _controls_device("run_now"),
    "set_schedule": _steers_device,
    "reject_offer": _steers_device,
    "cancel_schedule": _steers_device,
    "set_cost_profile": _steers_device_or_home,
    "set_prices": _steers_home,
    "set_power_limit": _steers_home,
    "clear_power_limit": _steers_home,
    "receive_message": _steers_home,
    "activate_flexibility": _steers_home,
    "end_activation": _steers_home,
}
