"""What the dialog says about the price, the phones and the devices that it found."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
import re
from typing import Any, Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import HomeAssistant, State
from homeassistant.generated.currencies import ACTIVE_CURRENCIES
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util import dt as dt_util

from ...const import CONF_APPLIANCE_TYPE, DOMAIN
from ...notifications.phones import async_phone_labels, async_phones
from ...runners.thermostatic_settings import CONF_THERMOSTATIC_TYPE
from ...sources.prices import async_prices_now
from ...text import markdown_text, translated
from ..candidates import Candidate
from .checks import PRICE_SOURCE_KEYS

# Signs that rule some currencies out. Cents rule out too few to be listed.
_SIGNS: Final = {
    r"€|euro": ("EUR",),
    r"£|^(p|pence|gbp|gbx)$": ("GBP",),
    r"\$": ("USD", "AUD", "CAD", "NZD", "SGD", "HKD", "MXN", "BRL", "ARS", "CLP"),
    r"^([dns]?kr\.?|[öøo]re)$": ("DKK", "NOK", "SEK", "ISK"),
    r"^(zł|gr)$": ("PLN",),
    r"^kč$": ("CZK",),
    r"^(rp|rappen|fr)\.?$": ("CHF",),
}
_MOST_NAMED: Final = 12
_WIDEST_WORD: Final = 40
"""The characters that fit beside a tick box on a phone."""
_DECIMAL_COMMA: Final = ("de", "nl")


async def async_load_text(hass: HomeAssistant) -> None:
    """Load the messages, which nothing has done before the first set-up."""
    await async_get_translations(hass, hass.config.language, "common", [DOMAIN])


async def async_price_labels(hass: HomeAssistant) -> dict[str, str]:
    """Return the texts of the form for the price and the bill, by their paths."""
    texts = await async_get_translations(hass, hass.config.language, "config", [DOMAIN])
    step = f"component.{DOMAIN}.config.step.user."
    return {key.removeprefix(step): text for key, text in texts.items()}


async def async_price_summary(
    hass: HomeAssistant, settings: Mapping[str, Any]
) -> dict[str, str]:
    """Return the price for now, what the bill makes of it, and what to beware of."""
    price, bill = await async_prices_now(hass, settings)
    notes = list(_currency_notes(hass, settings))
    if price is None:
        notes.append(translated(hass, "setup_no_price_now"))
    return {
        "price": _per_kwh(hass, price),
        "bill": _per_kwh(hass, bill),
        "notes": "\n\n".join(notes),
    }


def unused_price_note(hass: HomeAssistant, entity_id: str) -> str:
    """Return why the Energy dashboard's price entity is not filled in."""
    return translated(hass, "setup_price_unused", entity_id=markdown_text(entity_id))


async def async_labels(
    hass: HomeAssistant, candidates: Sequence[Candidate]
) -> dict[str, str]:
    """Return, by entity, each device's name and what it was taken for."""
    language, prefix = hass.config.language, f"component.{DOMAIN}"
    text = {
        **await async_get_translations(hass, language, "selector", [DOMAIN]),
        **await async_get_translations(hass, language, "config_subentries", [DOMAIN]),
    }
    labels = {}
    for each in candidates:
        path = f"config_subentries.{each.kind}.entry_type"
        for key in (CONF_APPLIANCE_TYPE, CONF_THERMOSTATIC_TYPE):
            if key in each.settings:
                path = f"selector.{key}.options.{each.settings[key]}"
        kind = text.get(f"{prefix}.{path}", each.kind)
        labels[each.entity_id] = f"{each.name}: {kind} ({_foldable(each.entity_id)})"
    return labels


def _foldable(entity_id: str) -> str:
    """Let a long id wrap, or it pushes the rest of its label off a phone's screen."""
    if len(entity_id) <= _WIDEST_WORD:
        return entity_id
    return entity_id.replace("_", "_\N{ZERO WIDTH SPACE}")


async def async_distinct_phones(hass: HomeAssistant) -> dict[str, str]:
    """Return the phones' labels, with when each was added if that tells them apart."""
    phones, labels = async_phones(hass), await async_phone_labels(hass)
    # An app that is installed anew leaves its old registration behind.
    uses = Counter(labels.values())
    for key, phone in phones.items():
        if uses[labels.get(key, "")] > 1:
            added = dt_util.as_local(phone.entry.created_at)
            labels[key] += f", {added:%Y-%m-%d %H:%M}"
    return labels


def afterwards_note(hass: HomeAssistant, names: Sequence[str]) -> str:
    """Return the request to add some devices afterwards, if there are any."""
    if not names:
        return ""
    shown = [markdown_text(name) for name in names[:_MOST_NAMED]]
    if len(names) > _MOST_NAMED:
        shown.append("…")
    return translated(hass, "setup_add_afterwards", names=", ".join(shown))


def _per_kwh(hass: HomeAssistant, price: float | None) -> str:
    if price is None:
        return "?"
    digits = re.sub(r"0{1,2}$", "", f"{price:.4f}")
    if hass.config.language in _DECIMAL_COMMA:
        digits = digits.replace(".", ",")
    return f"{digits} {hass.config.currency}/kWh"


def _currency_notes(hass: HomeAssistant, settings: Mapping[str, Any]) -> Iterator[str]:
    own = hass.config.currency
    for entity_id in dict.fromkeys(settings.get(key, "") for key in PRICE_SOURCE_KEYS):
        if (state := hass.states.get(entity_id)) and (other := _foreign(state, own)):
            yield translated(
                hass,
                "setup_other_currency",
                entity_id=markdown_text(entity_id),
                other=markdown_text(other),
                currency=own,
            )


def _foreign(state: State, own: str) -> str | None:
    """Return the money that an entity's prices are in, if it cannot be the home's."""
    unit = str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "")
    money = re.split(r"/| per ", unit)[0].strip()
    for code in (money.upper(), str(state.attributes.get("currency")).upper()):
        if code in ACTIVE_CURRENCIES:
            return None if code == own else code
    for sign, currencies in _SIGNS.items():
        if re.search(sign, money, re.IGNORECASE):
            return None if own in currencies else money
    return None
