"""Home Assistant's frontend in a browser tab, signed in and watched for faults."""

import json
import re
import time
from urllib.parse import urlsplit

from .chromium import PATIENCE_MS

DESKTOP = 1280
PHONE = 360

_DASHBOARD = "browser-tests"
HASS = "document.querySelector('home-assistant').hass"
_VISIBLE_TEXTS = """() => {
  const texts = [];
  const visit = (node) => {
    if (node instanceof Text) {
      const parent = node.parentElement ?? node.getRootNode().host;
      const boxless = getComputedStyle(parent).display === "contents";
      if (boxless || parent.checkVisibility()) texts.push(node.data.trim());
    } else if (node.checkVisibility?.()) {
      for (const name of ["aria-label", "title", "placeholder"])
        texts.push(node.getAttribute(name));
    }
    node.childNodes.forEach(visit);
    node.shadowRoot?.childNodes.forEach(visit);
  };
  visit(document.body);
  return texts.filter(Boolean);
}"""
# A key that has no text shows as itself, such as `device.run_now` or `power_entity`.
# So does a gap that was not filled.
_RAW_KEY = re.compile(
    r"^[a-z]+(_[a-z0-9]+)+$|\b(component|ui|common|device|plan|flexibility|strategy)"
    r"\.[a-z_]{2,}|\{[a-z_]+\}|Translation \w*\s?[Ee]rror|\bundefined\b|\bNaN\b"
)
# Home Assistant's own pictures, which cannot be had offline: other brands' icons, and
# those in the card picker's previews of its picture cards.
_OFFLINE = re.compile(
    r"/api/brands/(?!integration/loadflex/)|//demo\.home-assistant\.io/stub_config/"
)
# Playwright would report a refused WebSocket command as no more than "Object".
_TELL_REJECTIONS = """addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Error) return;
  event.preventDefault();
  // Home Assistant's long lists say this if they are left before they are laid out.
  if (event.reason === "disconnected") return;
  console.error(`Unhandled rejection: ${JSON.stringify(event.reason)}`);
})"""


class Screen:
    def __init__(
        self,
        browser,
        visitor,
        *,
        width=DESKTOP,
        height=900,
        dark=False,
        language="en",
        scale=1,
    ):
        self.address = visitor.address
        self.faults = []
        """Console errors, exceptions, alerts, and requests to other hosts."""
        self._context = browser.new_context(
            viewport={"width": width, "height": height},
            device_scale_factor=scale,
            color_scheme="dark" if dark else "light",
            locale=language,
            reduced_motion="reduce",
            service_workers="block",
            storage_state=_signed_in(visitor),
        )
        self._context.set_default_timeout(PATIENCE_MS)
        self._context.add_init_script(_TELL_REJECTIONS)
        self.page = self._context.new_page()
        self.page.on("console", self._note_message)
        self.page.on("pageerror", self._note_exception)
        self.page.on("dialog", self._note_alert)
        self.page.on("request", self._note_request)
        self.page.on("websocket", self._note_request)

    def close(self):
        self._context.close()

    def load(self, path):
        """Load a page afresh."""
        self.page.goto(self.address + path)
        self.page.wait_for_function(f"{HASS}?.user && {HASS}.panels")
        self.page.locator("#ha-launch-screen").wait_for(state="detached")

    def go(self, path):
        """Go to a page as a link does, which is much quicker than loading it."""
        if not self.page.url.startswith(self.address):
            self.load(path)
            return
        self.page.evaluate(
            """(path) => {
              history.pushState(null, "", path);
              dispatchEvent(new CustomEvent("location-changed"));
            }""",
            path,
        )

    def send(self, command, **data):
        """Return the result of a WebSocket command."""
        if not self.page.url.startswith(self.address):
            self.load("/profile/general")
        return self.page.evaluate(
            f"""(message) => {HASS}.callWS(message).catch((error) => {{
              throw new Error(JSON.stringify(error));
            }})""",
            {"type": command, **data},
        )

    def show(self, *cards):
        """Show cards in a sections view, and return the locator of each."""
        sections = [{"type": "grid", "cards": [card]} for card in cards]
        self.show_dashboard({"views": [{"type": "sections", "sections": sections}]})
        shown = self.page.locator("hui-grid-section hui-card > *")
        for index in range(len(cards)):
            shown.nth(index).wait_for()
        return [shown.nth(index) for index in range(len(cards))]

    def show_dashboard(self, config):
        """Open a new dashboard, so that nothing is left of the one before."""
        path = f"{_DASHBOARD}-{time.time_ns()}"
        self.send(
            "lovelace/dashboards/create",
            url_path=path,
            title="Home",
            show_in_sidebar=False,
        )
        self.send("lovelace/config/save", url_path=path, config=config)
        self.page.wait_for_function(f"(path) => {HASS}.panels[path]", arg=path)
        self.go(f"/{path}/0")
        self.page.wait_for_function(
            """(path) => document.querySelector("home-assistant").shadowRoot
              .querySelector("home-assistant-main").shadowRoot
              .querySelector("ha-panel-lovelace")?.lovelace?.urlPath === path""",
            arg=path,
        )
        return f"/{path}/0"

    def look(self, *, width=None, height=None, dark=None):
        """Change the window's size or the theme, without loading again."""
        size = self.page.viewport_size
        self.page.set_viewport_size(
            {"width": width or size["width"], "height": height or size["height"]}
        )
        if dark is not None:
            self.page.emulate_media(color_scheme="dark" if dark else "light")

    def texts(self):
        """Return all that can be seen or is read out, through every shadow root."""
        return self.page.evaluate(_VISIBLE_TEXTS)

    def raw_keys(self):
        return [text for text in self.texts() if _RAW_KEY.search(text)]

    def _note_message(self, message):
        url = message.location["url"]
        if message.type == "error" and not _OFFLINE.search(url):
            self.faults.append(f"{message.text} ({url})")

    def _note_exception(self, error):
        self.faults.append(error.stack or error.message)

    def _note_alert(self, dialog):
        self.faults.append(f"a script opened a dialog: {dialog.message}")
        dialog.dismiss()

    def _note_request(self, request):
        url = urlsplit(request.url)
        harmless = url.scheme in {"data", "blob"} or _OFFLINE.search(request.url)
        if not harmless and url.netloc != urlsplit(self.address).netloc:
            self.faults.append(f"a request to another host: {request.url}")


def _signed_in(visitor):
    tokens = visitor.tokens | {
        "hassUrl": visitor.address,
        "clientId": f"{visitor.address}/",
        "expires": (time.time() + visitor.tokens["expires_in"]) * 1000,
    }
    stored = [{"name": "hassTokens", "value": json.dumps(tokens)}]
    return {"origins": [{"origin": visitor.address, "localStorage": stored}]}
