"""Plans that the demo does not have, shown by a card in the real frontend."""

from datetime import UTC, datetime, timedelta

SLICES = 192
SLICE = timedelta(minutes=15)

_MOUNT = """async ({snapshot, config, locale, width}) => {
  await customElements.whenDefined("loadflex-plan-card");
  const { hass } = document.querySelector("home-assistant");
  const card = document.createElement("loadflex-plan-card");
  const connection = {
    addEventListener() {},
    removeEventListener() {},
    async subscribeMessage(send) {
      send(snapshot);
      return async () => {};
    },
  };
  card.setConfig(config);
  card.hass = {
    ...hass,
    connection,
    config: { ...hass.config, currency: "EUR", time_zone: "Europe/Berlin" },
    locale: { ...hass.locale, time_zone: "server", time_format: "24", ...locale },
  };
  card.id = "made-up";
  card.style.cssText = `position: fixed; top: 8px; left: 8px; z-index: 99;
    width: ${width}px; height: auto`;
  document.getElementById(card.id)?.remove();
  document.body.append(card);
}"""


def device(name, power_kw):
    """Return a device that draws `power_kw(index)` in each slice."""
    return {
        "device_id": name,
        "name": name,
        "entities": {},
        "decisions": [],
        "power_kw": [power_kw(index) for index in range(SLICES)],
    }


def snapshot(*devices, start=datetime(2099, 6, 1, 10, tzinfo=UTC), **fields):
    """Return a plan. A field of the slices is a value, or a function of the index."""

    def row(index):
        values = {
            "price": 0.3,
            "export_price": 0.08,
            "price_estimated": False,
            "base_load_kw": 0.5,
            "solar_kw": 0,
            "power_kw": sum(each["power_kw"][index] for each in devices),
            "limit_kw": None,
        } | {key: it(index) if callable(it) else it for key, it in fields.items()}
        grid_kw = values["base_load_kw"] + values["power_kw"] - values["solar_kw"]
        at = start + index * SLICE
        return values | {"start": at.isoformat(), "grid_kw": grid_kw}

    return {
        "home": {"enabled": True},
        "slices": [row(index) for index in range(SLICES)],
        "devices": list(devices),
    }


def mount(screen, plan, *, width=344, locale=None, **config):
    """Lay a plan card over the page, in place of the one before."""
    screen.page.evaluate(
        _MOUNT,
        {"snapshot": plan, "config": config, "locale": locale or {}, "width": width},
    )
    return screen.page.locator("#made-up")


def unmount(screen):
    screen.page.evaluate("document.getElementById('made-up')?.remove()")
