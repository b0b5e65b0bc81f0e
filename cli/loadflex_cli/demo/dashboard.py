"""The demo's dashboard, from Home Assistant's own cards."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Final, NamedTuple

type Card = dict[str, Any]
type Entities = Mapping[str, str]
"""A device's entity ids, by LoadFlex's key or by their role on the twin."""


class Column(NamedTuple):
    """A device to show."""

    subentry_type: str
    name: str
    entities: Entities


_INTRODUCTION: Final = """\
Press **Start** on an idle machine. Within a minute LoadFlex is sure of the start and \
switches the plug off. Power comes back at the cheapest time within your limits. \
**Run now** overrules it.
"""

# No core card draws a forecast, so this one draws bars in text.
_PRICES_AHEAD: Final = """\
{% set ahead = (state_attr(price, 'raw_today') + state_attr(price, 'raw_tomorrow'))
   | selectattr('end', 'gt', now()) | list %}
{%- for hour in ahead[:36] | batch(4) %}
{%- set value = hour | map(attribute='value') | average %}
`{{ as_local(hour[0].start).strftime('%H:%M') }}` €{{ '%.2f' | format(value) }} \
{{ '▇' * (value * 40) | round | int }}<br>
{%- endfor %}
"""

_LIMITS: Final = {
    "mode": "Mode",
    "max_start_delay": "Max start delay",
    "use_finish_by": "Use finish by",
    "finish_by": "Finish by",
}


def dashboard(columns: Sequence[Column], price: str) -> Card:
    """Return a dashboard with a column for each device, and the home below."""
    prices = f"{{% set price = '{price}' -%}}\n{_PRICES_AHEAD}"
    powers = [{"entity": each.entities["power"], "name": each.name} for each in columns]
    log = [each.entities["status"] for each in columns]
    sections = [
        *(_SECTIONS[kind](name, entities) for kind, name, entities in columns),
        _section(
            "Price",
            _tile(price, "Now", grid_options={"columns": "full"}),
            {"type": "markdown", "content": prices},
        ),
        _section(
            "Power",
            {"type": "history-graph", "hours_to_show": 0.25, "entities": powers},
        ),
        _section(
            "Activity",
            {
                "type": "logbook",
                "target": {"entity_id": log},
                "grid_options": {"rows": 6},
            },
        ),
    ]
    header = {"card": {"type": "markdown", "text_only": True, "content": _INTRODUCTION}}
    view = {"title": "Home", "type": "sections", "max_columns": 3, "header": header}
    return {"views": [view | {"sections": sections}]}


def _appliance(name: str, entities: Entities) -> Card:
    limits = [{"entity": entities[key], "name": text} for key, text in _LIMITS.items()]
    return _section(
        name,
        _tile(
            entities["status"],
            "Status",
            state_content=["state", "reason"],
            grid_options={"columns": "full"},
        ),
        _tile(entities["next_start"], "Next start"),
        _tile(entities["savings"], "Savings"),
        _tile(entities["plug"], "Plug"),
        _tile(entities["power"], "Power"),
        _button(entities["start"], "Start"),
        _button(entities["run_now"], "Run now"),
        {"type": "entities", "entities": limits},
    )


_SECTIONS: Final[Mapping[str, Callable[[str, Entities], Card]]] = {
    "appliance": _appliance,
}


def _section(heading: str, *cards: Card) -> Card:
    return {"type": "grid", "cards": [{"type": "heading", "heading": heading}, *cards]}


def _tile(entity: str, name: str, **options: object) -> Card:
    return {"type": "tile", "entity": entity, "name": name, **options}


def _button(entity: str, name: str) -> Card:
    press = {
        "action": "perform-action",
        "perform_action": "button.press",
        "target": {"entity_id": entity},
    }
    return _tile(entity, name, hide_state=True, tap_action=press, icon_tap_action=press)
