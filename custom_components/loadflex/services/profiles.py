"""The profiles of a declared run, as `request_run` takes them."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from reprlib import repr as brief
from typing import Final

from ..engine.learning.detector import MAX_POWER_KW
from ..engine.model.offer import OfferPart, OfferSlice
from ..engine.model.slices import DAY, HOUR, MINUTE, SLICE, slices_in
from ..text import refusal
from .fields import as_text, finite, items, period, structure

MAX_PROFILES: Final = 8
_FIELDS: Final = "name", "duration", "energy_kwh", "spread_kwh", "max_gap"
_LONGEST: Final = 12 * HOUR


def read_profiles(value: object) -> tuple[OfferPart, ...]:
    """Return the parts of a run, or refuse the first field that is wrong."""
    profiles = items("profiles", value)
    if not 0 < len(profiles) <= MAX_PROFILES:
        raise refusal("invalid_profiles", limit=MAX_PROFILES)
    parts = tuple(_part(each, number) for number, each in enumerate(profiles, 1))
    if parts[0].max_gap:
        raise refusal("gap_before_first")
    if sum((x.duration + x.max_gap for x in parts), timedelta()) > DAY:
        raise refusal("profiles_too_long")
    return parts


def read_latency(value: object) -> timedelta:
    """Return the time from a start command until the machine starts."""
    return _length("latency", value, timedelta(), HOUR)


def _part(profile: object, number: int) -> OfferPart:
    if not isinstance(profile, Mapping):
        raise refusal("invalid_profiles", limit=MAX_PROFILES)
    given = {key: each for key, each in profile.items() if each is not None}
    for key in given.keys() - _FIELDS:
        raise refusal(
            "unknown_profile_field",
            number=number,
            field=brief(key),
            known=", ".join(_FIELDS),
        )

    def named(field: str) -> str:
        return f"profiles[{number}].{field}"

    energy = structure(named("energy_kwh"), given.get("energy_kwh"))
    if energy is None:
        raise refusal("missing_field", field=named("energy_kwh"))
    if "duration" in given:
        duration = _with_unit(named("duration"), given["duration"], MINUTE)
    elif isinstance(energy, list) and 0 < len(energy) <= _LONGEST // SLICE:
        duration = len(energy) * SLICE
    else:
        raise refusal("missing_field", field=named("duration"))
    energies = _by_slice(named("energy_kwh"), energy, duration)
    spread = structure(named("spread_kwh"), given.get("spread_kwh", 0))
    spreads = _by_slice(named("spread_kwh"), spread, duration)
    name = given.get("name")
    return OfferPart(
        slices=tuple(
            OfferSlice(each, each, spread)
            for each, spread in zip(energies, spreads, strict=True)
        ),
        duration=duration,
        max_gap=_with_unit(named("max_gap"), given.get("max_gap", 0), timedelta()),
        name=None if name is None else as_text(named("name"), name),
    )


def _by_slice(field: str, value: object, duration: timedelta) -> list[float]:
    """Return the energy in each slice, of a list of them or of their total."""
    lengths = [min(SLICE, duration - i * SLICE) for i in range(slices_in(duration))]
    if not isinstance(value, list):
        energies = [finite(field, value) * (each / duration) for each in lengths]
    elif len(value) == len(lengths):
        energies = [finite(field, each) for each in value]
    else:
        raise refusal(
            "profile_wrong_length", field=field, given=len(value), expected=len(lengths)
        )
    for energy, length in zip(energies, lengths, strict=True):
        if not 0 <= energy <= MAX_POWER_KW * (length / HOUR):
            raise refusal("profile_energy_out_of_range", field=field, max=MAX_POWER_KW)
    return [round(each, 6) for each in energies]


def _with_unit(field: str, value: object, least: timedelta) -> timedelta:
    # Home Assistant reads a bare 90 as seconds, and its writer means minutes.
    if isinstance(value, int | float | str):
        with suppress(ValueError, OverflowError):
            if float(value):
                raise refusal("length_needs_unit", field=field, value=brief(value))
    return _length(field, value, least, _LONGEST)


def _length(field: str, value: object, least: timedelta, most: timedelta) -> timedelta:
    if (length := period(field, value)) is not None and least <= length <= most:
        return timedelta(seconds=round(length.total_seconds()))
    raise refusal(
        "length_out_of_range",
        field=field,
        value=brief(value),
        min=str(least),
        max=str(most),
    )
