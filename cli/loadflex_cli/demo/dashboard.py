"""The demo's dashboard, from Home Assistant's own cards."""

from collections.abc import Mapping, Sequence
from typing import Any, Final, NamedTuple

from .layout import DASHBOARD_PATH

type Card = dict[str, Any]
type Entities = Mapping[str, str]
"""A device's entity ids, by LoadFlex's key or by their role on the twin."""


class Column(NamedTuple):
    """A device to show."""

    kind: str
    """The twin's."""
    name: str
    entities: Entities


class HomeEntities(NamedTuple):
    """The entities that belong to no device."""

    price: str
    grid: str
    solar: str
    weather: str


class _Panel(NamedTuple):
    """What is shown of a kind, by key or role."""

    tiles: Sequence[str]
    limits: Sequence[str]
    buttons: Sequence[str] = ("run_now",)


class _Page(NamedTuple):
    title: str
    path: str
    panels: Mapping[str, _Panel]
    """By the twin's kind."""
    introduction: str


_SETPOINT: Final = _Panel(
    ("thermostat", "power", "savings", "thermal_model"),
    ("comfort_below", "comfort_above"),
)
_PAGES: Final = (
    _Page(
        "Appliances",
        "appliances",
        {
            "appliance": _Panel(
                ("next_start", "savings", "plug", "power"),
                ("max_start_delay", "use_finish_by", "finish_by"),
                ("start", "run_now"),
            )
        },
        "Press **Start** on an idle machine. Within a minute LoadFlex is sure of the "
        "start and switches the plug off. Power comes back at the cheapest time within "
        "your limits. **Run now** overrules it.",
    ),
    _Page(
        "Heat and cold",
        "heat",
        {
            "room": _SETPOINT,
            "tank": _SETPOINT,
            "fridge": _Panel(
                ("plug", "temperature", "power", "savings", "thermal_model"),
                ("min_temperature", "max_temperature"),
            ),
        },
        "LoadFlex interrupts these at dear times, and preheats once it has learned how "
        "they behave, which takes days. Change a setpoint, and it is the new wish. The "
        "freezer is only observed until you change its **Mode**.",
    ),
    _Page(
        "Car and battery",
        "storage",
        {
            "car": _Panel(
                (
                    "state_of_charge",
                    "plugged_in",
                    "charging",
                    "charging_current",
                    "power",
                    "next_start",
                    "savings",
                ),
                ("ready_by", "target_soc"),
                ("drive", "run_now"),
            ),
            "battery": _Panel(
                ("state_of_charge", "inverter_mode", "power", "next_start", "savings"),
                ("reserve", "allow_grid_charging", "allow_grid_export"),
            ),
        },
        "The car waits for the cheap hours. Bring **Ready by** forward to see it "
        "start, or press **Drive**: it is back in 20 seconds, emptier. The battery's "
        "power is positive while it discharges.",
    ),
    _Page(
        "Garden",
        "garden",
        {
            "pump": _Panel(
                ("switch", "power", "next_start", "runtime_today", "savings"),
                ("daily_runtime", "min_run_time"),
            ),
            "lamp": _Panel(
                ("light", "power", "savings", "price_limit"), ("dim_level",)
            ),
            "genset": _Panel(
                ("switch", "power", "next_start", "savings", "fuel_cost"),
                ("min_run_time",),
            ),
        },
        "The pump runs its minutes in the cheapest hours. The lights are dimmed above "
        "their **Price limit**. The generator runs while power costs more than its "
        "**Fuel cost**.",
    ),
)

_INTRODUCTION: Final = (
    "A spell of wind makes power cheap in the hours after the demo's first start. "
    "Choose a device to see what LoadFlex does about it, and to step in."
)
_NAMES: Final = {
    "allow_grid_charging": "Charge from the grid",
    "allow_grid_export": "Export to the grid",
    "target_soc": "Target charge",
    "charging_current": "Current",
}
_WIDE: Final = {"grid_options": {"columns": "full"}}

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


def dashboard(columns: Sequence[Column], home: HomeEntities) -> Card:
    """Return an overview, and pages with a column for each device."""
    pages = [
        _view(
            page.title,
            page.path,
            page.introduction,
            [
                _device(each, page.panels[each.kind])
                for each in columns
                if each.kind in page.panels
            ],
        )
        for page in _PAGES
    ]
    return {"views": [_overview(columns, home), *pages]}


def _overview(columns: Sequence[Column], home: HomeEntities) -> Card:
    statuses = [
        _status(
            each,
            each.name,
            tap_action={
                "action": "navigate",
                "navigation_path": f"/{DASHBOARD_PATH}/{page.path}",
            },
        )
        for page in _PAGES
        for each in columns
        if each.kind in page.panels
    ]
    prices = f"{{% set price = '{home.price}' -%}}\n{_PRICES_AHEAD}"
    powers = {"Grid": home.grid, "Solar": home.solar} | {
        each.name: each.entities["power"] for each in columns if each.kind == "battery"
    }
    graph = [{"entity": entity, "name": name} for name, entity in powers.items()]
    log = {"entity_id": [each.entities["status"] for each in columns]}
    sections = [
        _section("Devices", *statuses),
        _section(
            "Price and weather",
            _tile(home.price, "Now", **_WIDE),
            {"type": "markdown", "content": prices},
            {
                "type": "weather-forecast",
                "entity": home.weather,
                "name": "Outside",
                "forecast_type": "hourly",
            },
        ),
        _section(
            "Power",
            _tile(home.grid, "Grid"),
            _tile(home.solar, "Solar"),
            {"type": "history-graph", "hours_to_show": 0.25, "entities": graph},
            {"type": "heading", "heading": "Activity"},
            {"type": "logbook", "target": log, "grid_options": {"rows": 5}},
        ),
    ]
    return _view("Home", "home", _INTRODUCTION, sections)


def _device(column: Column, panel: _Panel) -> Card:
    entities = column.entities
    limits = [
        {"entity": entities[key], "name": _name(key)} for key in ("mode", *panel.limits)
    ]
    return _section(
        column.name,
        _status(column, "Status"),
        *(_reading(entities[key], key) for key in panel.tiles),
        *(_button(entities[key], _name(key)) for key in panel.buttons),
        {"type": "entities", "entities": limits},
    )


def _name(key: str) -> str:
    return _NAMES.get(key) or key.replace("_", " ").capitalize()


def _status(column: Column, name: str, **options: object) -> Card:
    entity = column.entities["status"]
    return _tile(entity, name, state_content=["state", "reason"], **_WIDE, **options)


def _reading(entity: str, key: str) -> Card:
    if key != "thermostat":
        return _tile(entity, _name(key))
    return _tile(
        entity,
        _name(key),
        state_content=["state", "current_temperature"],
        features=[{"type": "target-temperature"}],
        **_WIDE,
    )


def _view(title: str, path: str, introduction: str, sections: list[Card]) -> Card:
    return {
        "title": title,
        "path": path,
        "type": "sections",
        "max_columns": 3,
        "header": {
            "card": {"type": "markdown", "text_only": True, "content": introduction}
        },
        "sections": sections,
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
