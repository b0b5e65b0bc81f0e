"""Goes through set-up dialogs as a person does: keeps what is filled in."""

from homeassistant.data_entry_flow import section


def filled_in(schema, answers):
    """Return a form's suggestions, with some answers in their place."""
    values = {}
    for key, field in schema.schema.items():
        if isinstance(field, section):
            values[str(key)] = filled_in(field.schema, answers)
            continue
        value = answers.get(key, (key.description or {}).get("suggested_value"))
        if value is not None:
            values[str(key)] = value
    return values


async def go_through(flows, step, **answers):
    """Return the dialog's last step, or the first one that shows an error."""
    while step["type"] == "form" and not step["errors"]:
        values = filled_in(step["data_schema"], answers)
        step = await flows.async_configure(step["flow_id"], values)
    await flows.hass.async_block_till_done(wait_background_tasks=True)
    return step


async def add_device(house, kind, **answers):
    flows = house.hass.config_entries.subentries
    step = await flows.async_init(
        (house.entry.entry_id, kind), context={"source": "user"}
    )
    return await go_through(flows, step, **answers)


async def change_device(house, title, **answers):
    (subentry,) = [x for x in house.entry.subentries.values() if x.title == title]
    step = await house.entry.start_subentry_reconfigure_flow(
        house.hass, subentry.subentry_id
    )
    return await go_through(house.hass.config_entries.subentries, step, **answers)
