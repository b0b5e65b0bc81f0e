"""Flexibility that the demo does not have, shown by a card in the real frontend."""

from datetime import UTC, datetime, timedelta

DURATIONS = range(15, 121, 15)
NOON = datetime(2099, 6, 1, 10, tzinfo=UTC)
"""On the card's clock."""

_MOUNT = """async ({events, now, width}) => {
  await customElements.whenDefined("loadflex-flexibility-card");
  const { hass } = document.querySelector("home-assistant");
  const card = document.createElement("loadflex-flexibility-card");
  card.send = {};
  const connection = {
    addEventListener() {},
    removeEventListener() {},
    async subscribeMessage(send, { type }) {
      card.send[type] = send;
      send(events[type]);
      return async () => {};
    },
  };
  Date.realNow ??= Date.now;
  Date.now = () => now;
  card.setConfig({});
  card.hass = {
    ...hass,
    connection,
    config: { ...hass.config, time_zone: "Europe/Berlin" },
    locale: { ...hass.locale, time_zone: "server", time_format: "24" },
  };
  card.id = "made-up";
  card.style.cssText = `position: fixed; top: 8px; left: 8px; z-index: 99;
    width: ${width}px; height: auto`;
  document.getElementById(card.id)?.remove();
  document.body.append(card);
}"""


def at(hour):
    """Return an hour of the card's day, which goes on past 24."""
    return (NOON + timedelta(hours=hour - 12)).isoformat()


def matrix(*, first=NOON, activations=(), **powers):
    """Return a matrix. A table is a function of the start's index and the minutes."""
    tables = {
        key: [
            [
                powers[key](start, minutes) if key in powers else 0
                for minutes in DURATIONS
            ]
            for start in range(48)
        ]
        for key in ("up", "down", "firm_up", "firm_down")
    }
    return tables | {
        "starts": [(first + timedelta(minutes=15 * i)).isoformat() for i in range(48)],
        "durations": list(DURATIONS),
        "activations": list(activations),
    }


def activation(direction, state, hour, power_kw, measured_kw=None):
    return {
        "direction": direction,
        "state": state,
        "start": at(hour),
        "end": at(hour + 0.5),
        "power_kw": power_kw,
        "measured_kw": measured_kw,
    }


def offering(name, least, most, *, latest=12, state="offered", mode="optimize"):
    """Return a device with an open offer."""
    offer = {
        "state": state,
        "earliest_start": at(12),
        "latest_start": at(latest),
        "respond_by": at(13),
        "min_total_kwh": least,
        "max_total_kwh": most,
    }
    return {"name": name, "mode": mode, "offer": offer}


def mount(screen, flexibility, devices=({"offer": None},), *, width=344, **home):
    """Lay a flexibility card over the page, in place of the one before."""
    events = {
        "loadflex/subscribe": {
            "home": {"enabled": True, "entities": {}} | home,
            "devices": list(devices),
        },
        "loadflex/subscribe_flexibility": {"flexibility": flexibility},
    }
    screen.page.evaluate(
        _MOUNT, {"events": events, "now": NOON.timestamp() * 1000, "width": width}
    )
    return screen.page.locator("#made-up")


def renew(card, flexibility):
    card.evaluate(
        "(card, event) => card.send['loadflex/subscribe_flexibility'](event)",
        {"flexibility": flexibility},
    )
