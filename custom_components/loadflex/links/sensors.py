"""How a link describes a sensor."""

from typing import Any

from ..descriptions import LoadFlexSensorDescription


def link_sensor(key: str, state: str, **options: Any) -> LoadFlexSensorDescription:  # noqa: ANN401
    """Return a sensor with one of some values as its state, and the rest beside it."""
    return LoadFlexSensorDescription(
        key=key,
        value_fn=lambda link: (link.data.values.get(key) or {}).get(state),
        attributes_fn=lambda link: {
            name: value
            for name, value in (link.data.values.get(key) or {}).items()
            if name != state
        },
        **options,
    )
