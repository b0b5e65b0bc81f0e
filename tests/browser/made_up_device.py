"""States that the demo does not have, shown by a device card in the real frontend."""

from datetime import UTC, datetime, timedelta

SLICES = 192
SLICE = timedelta(minutes=15)
NOW = datetime(2099, 6, 1, 8, 5, tzinfo=UTC)
"""10:05 on the card's clock."""

_START = NOW.replace(minute=0)
_MOUNT = """async ({snapshot, config, locale, now, unit}) => {
  await customElements.whenDefined("loadflex-device-card");
  const { hass } = document.querySelector("home-assistant");
  const card = document.createElement("loadflex-device-card");
  const connection = {
    addEventListener() {},
    removeEventListener() {},
    async subscribeMessage(send) {
      card.send = send;
      send(snapshot);
      return async () => {};
    },
  };
  Date.realNow ??= Date.now;
  Date.now = () => now;
  card.setConfig(config);
  card.calls = [];
  card.sent = snapshot;
  card.hass = {
    ...hass,
    connection,
    callService: async (...call) => card.calls.push(call),
    config: {
      currency: "EUR",
      time_zone: "Europe/Berlin",
      unit_system: { temperature: unit },
    },
    locale: { ...hass.locale, time_zone: "server", time_format: "24", ...locale },
  };
  card.id = "made-up";
  card.style.cssText = "position: fixed; top: 8px; left: 8px; z-index: 99";
  card.style.cssText += "width: 344px; height: auto";
  document.getElementById(card.id)?.remove();
  document.body.append(card);
}"""
_UNMOUNT = """() => {
  document.getElementById("made-up")?.remove();
  Date.now = Date.realNow ?? Date.now;
}"""
_ENTITIES = """(id) => Object.fromEntries(
  Object.entries(document.querySelector("home-assistant").hass.entities)
    .filter(([, entity]) => entity.device_id === id)
    .map(([entityId, entity]) => [entity.translation_key, entityId]),
)"""


def at(hour):
    """Return an hour of the card's day, which goes on past 24."""
    return (_START + timedelta(hours=hour - 10)).isoformat()


def decision(action, start, end):
    return {"action": action, "reason": "", "start": at(start), "end": at(end)}


def device(**fields):
    return {
        "device_id": "made-up",
        "name": "Dishwasher",
        "kind": "appliance",
        "type": None,
        "available": True,
        "mode": "optimize",
        "status": "idle",
        "reason": "ready",
        "next_start": None,
        "done_by": None,
        "deadline": None,
        "at_risk": False,
        "expected_saving": None,
        "entities": {},
        "controllable": [],
        "windows": [{"start": at(10), "end": at(58)}],
        "offer": None,
        "decisions": [],
        "temperature": None,
        "charge": None,
    } | fields


def entities_of(screen, device_id):
    """Return the fields that lend a made-up device the entities of a real one."""
    entities = screen.page.evaluate(_ENTITIES, device_id)
    return {"entities": entities, "controllable": list(entities)}


def mount(screen, shown, *, price=lambda _: 0.3, locale=None, unit="°C", **config):
    """Lay a device card over the page, in place of the one before."""
    slices = [
        {"start": at(10 + i / 4), "price": price(i), "price_estimated": i >= 56}
        for i in range(SLICES)
    ]
    screen.page.evaluate(
        _MOUNT,
        {
            "snapshot": {
                "home": {"enabled": True},
                "slices": slices,
                "devices": [shown] if shown else [],
            },
            "config": {"device_id": "made-up"} | config,
            "locale": locale or {},
            "unit": unit,
            "now": NOW.timestamp() * 1000,
        },
    )
    return screen.page.locator("#made-up")


def unmount(screen):
    screen.page.evaluate(_UNMOUNT)
