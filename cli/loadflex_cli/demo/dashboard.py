"""The demo's dashboard: LoadFlex's own page, and one for the simulated hardware."""

from collections.abc import Mapping, Sequence
from typing import Any, Final, NamedTuple

from .layout import DASHBOARD_PATH

type Card = dict[str, Any]


class Column(NamedTuple):
    """A simulated device to show."""

    name: str
    entities: Mapping[str, str]
    """Its entity ids, by their role."""


class HomeEntities(NamedTuple):
    """The entities that belong to no device."""

    price: str
    grid: str
    solar: str
    weather: str


_HARDWARE_PATH: Final = "hardware"
_INTRODUCTION: Final = (
    "A spell of wind makes power cheap in the hours after the demo's first start. "
    "Start a machine or drive the car in the "
    f"[simulated home](/{DASHBOARD_PATH}/{_HARDWARE_PATH})."
)
_HARDWARE_INTRODUCTION: Final = (
    "These stand in for a home's own devices. Press **Start** on an idle machine, and "
    "within a minute LoadFlex switches its plug off. Press **Drive**, and the car is "
    "back in 20 seconds, emptier. Switch a plug or change a setpoint: a person always "
    "wins."
)
_WIDE: Final = {"grid_options": {"columns": "full"}}


def dashboard(columns: Sequence[Column], home: HomeEntities) -> Card:
    """Return the dashboard's configuration."""
    loadflex = {
        "title": "LoadFlex",
        "path": "home",
        "header": _header(_INTRODUCTION),
        "strategy": {"type": "custom:loadflex"},
    }
    hardware = {
        "title": "Simulated home",
        "path": _HARDWARE_PATH,
        "header": _header(_HARDWARE_INTRODUCTION),
        "type": "sections",
        "max_columns": 3,
        "sections": [*map(_device, columns), *_surroundings(home)],
    }
    return {"views": [loadflex, hardware]}


def _device(column: Column) -> Card:
    roles = sorted(column.entities, key=lambda role: role == "power")
    return _section(column.name, *(_card(column.entities[x], x) for x in roles))


def _surroundings(home: HomeEntities) -> list[Card]:
    powers = {"Grid": home.grid, "Solar": home.solar}
    graph = [{"entity": entity, "name": name} for name, entity in powers.items()]
    weather = {
        "type": "weather-forecast",
        "entity": home.weather,
        "name": "Outside",
        "forecast_type": "hourly",
    }
    return [
        _section(
            "Meter",
            *(_tile(entity, name) for name, entity in powers.items()),
            _tile(home.price, "Price"),
        ),
        _section(
            "Power", {"type": "history-graph", "hours_to_show": 0.25, "entities": graph}
        ),
        _section("Weather", weather),
    ]


def _card(entity: str, role: str) -> Card:
    name = role.replace("_", " ").capitalize()
    match entity.partition(".")[0]:
        case "button":
            press = {
                "action": "perform-action",
                "perform_action": "button.press",
                "target": {"entity_id": entity},
            }
            return _tile(
                entity, name, hide_state=True, tap_action=press, icon_tap_action=press
            )
        case "climate" | "water_heater":
            return _tile(
                entity,
                name,
                state_content=["state", "current_temperature"],
                features=[{"type": "target-temperature"}],
                **_WIDE,
            )
        case _:
            return _tile(entity, name)


def _header(text: str) -> Card:
    return {"card": {"type": "markdown", "text_only": True, "content": text}}


def _section(heading: str, *cards: Card) -> Card:
    return {"type": "grid", "cards": [{"type": "heading", "heading": heading}, *cards]}


def _tile(entity: str, name: str, **options: object) -> Card:
    return {"type": "tile", "entity": entity, "name": name, **options}
