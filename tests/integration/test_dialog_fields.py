"""No box in a dialog, and no number entity, takes what is not a usable value."""

from homeassistant.data_entry_flow import section
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.selector import NumberSelector, TextSelector
import probatio
import pytest

from custom_components.loadflex.flows import FLOWS, LINK_FLOWS
from custom_components.loadflex.flows.selectors import count_selector
from custom_components.loadflex.sources.prices import UnreadablePrices, periods_from

from .dialogs import filled_in
from .scripted import everything, furnish


def boxes(schema):
    for field in schema.schema.values():
        yield from boxes(field.schema) if isinstance(field, section) else [field]


async def refuses_folded_numbers(flows, step):
    """Try those of a device, which its dialog checks, and return the other boxes."""
    fields = dict(step["data_schema"].schema)
    folded = fields.pop("more").schema.schema if "more" in fields else {}
    needed = {"soc_entity": "sensor.any", "power_entity": "sensor.any"}
    needed["thermostatic_type"] = "heating"
    for key, box in folded.items():
        for bad in ("nan", "inf", 1e300) if isinstance(box, NumberSelector) else ():
            answers = filled_in(step["data_schema"], needed | {str(key): bad})
            refused = await flows.async_configure(step["flow_id"], answers)
            assert refused["errors"]["more"] == "out_of_range"
    return fields.values()


async def test_every_kinds_dialog_refuses_nan_and_endless_text(house):
    await furnish(house)
    flows, tried = house.hass.config_entries.subentries, set()
    for kind, flow in (FLOWS | LINK_FLOWS).items():
        step = await flows.async_init(
            (house.entry.entry_id, kind), context={"source": "user"}
        )
        if kind in FLOWS:
            domains = flow.control_domains
            control = f"{'switch' if 'switch' in domains else domains[0]}.any"
            house.hass.states.async_set(control, "on")
            answer = {"control_entity": control}
            step = await flows.async_configure(step["flow_id"], answer)
            shown = await refuses_folded_numbers(flows, step)
        else:
            shown = boxes(step["data_schema"])
        for box in shown:
            if isinstance(box, NumberSelector | TextSelector):
                tried.add(kind)
                for bad in (
                    ("x" * 70_000,)
                    if isinstance(box, TextSelector)
                    else ("nan", "inf", 1e300)
                ):
                    with pytest.raises(probatio.Invalid):
                        box(bad)
    assert tried == {*FLOWS, *LINK_FLOWS}


def test_a_count_is_whole_and_a_tariff_is_bounded():
    assert count_selector(1, 3)("3") == 3
    with pytest.raises(probatio.Invalid, match="whole"):
        count_selector(1, 3)(2.5)
    assert len(periods_from([{"price": 1}] * 200)) == 200
    with pytest.raises(UnreadablePrices):
        periods_from([{"price": 1}] * 201)


async def test_every_number_entity_refuses_what_is_not_in_its_range(house):
    await furnish(house)
    before, numbers = everything(house), house.hass.states.async_entity_ids("number")
    assert len(numbers) > 5
    for entity_id in numbers:
        for bad in ("nan", "inf", "-inf", 1e300):
            with pytest.raises(ServiceValidationError):
                await house.call("number.set_value", entity_id=entity_id, value=bad)
    assert everything(house) == before
