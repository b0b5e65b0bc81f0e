"""The watch that every other test here relies on does notice what it should."""

import pytest

_SHOW = """(text) => {
  document.getElementById("probe")?.remove();
  if (!text) return;
  const host = Object.assign(document.createElement("div"), { id: "probe" });
  host.attachShadow({ mode: "open" }).append(text);
  document.body.append(host);
}"""


@pytest.mark.parametrize(
    "text", ["device.run_now", "power_entity", "Starts at {start}.", "Saves NaN"]
)
def test_notices_a_raw_key(screen, text):
    screen.go("/profile/general")
    screen.page.evaluate(_SHOW, text)
    noticed = screen.raw_keys()
    screen.page.evaluate(_SHOW, None)
    assert noticed == [text]


@pytest.mark.parametrize(
    "script",
    [
        "console.error('probe')",
        "reportError(new Error('probe'))",
        "alert('probe')",
    ],
)
def test_notices_a_fault(screen, script):
    screen.go("/profile/general")
    screen.page.evaluate(script)
    screen.send("get_config")
    (fault,) = screen.faults
    screen.faults.clear()
    assert "probe" in fault
