"""Home Assistant's dialog for setting something up, used as a person uses it."""

from playwright.sync_api import expect

from tests.demo.running_demo import wait_for

INTEGRATION_PAGE = "/config/integrations/integration/loadflex"

_FIELDS = """(form) => {
  const names = (all) => all.flatMap((x) => (x.schema ? names(x.schema) : x.name));
  return names(form.step.data_schema);
}"""
_UNFOLD = "(panels) => panels.forEach((panel) => { panel.expanded = true })"
_DRAWN = """(selectors) => selectors
  .filter((selector) => selector.shadowRoot?.querySelector("#selector")?.hasUpdated)
  .map((selector) => selector.name)"""


class Dialog:
    def __init__(self, screen):
        self._screen = screen
        self.box = screen.page.locator("dialog-data-entry-flow")
        self._form = self.box.locator("step-flow-form")

    def read(self, text):
        """Wait for the step with a text, unfold it, and check that all has words."""
        expect(self.box.get_by_text(text).first).to_be_visible()
        fields = {*self._form.evaluate(_FIELDS)}
        wait_for(lambda: fields <= self._unfolded(), 60, f"the fields {fields}")
        assert self._screen.raw_keys() == []
        # A field with no text shows its name, which may be a single word.
        assert not fields & {*self._screen.texts()}

    def _unfolded(self):
        """Return the fields that are drawn. Each kind loads when it is first needed."""
        self.box.locator("ha-expansion-panel").evaluate_all(_UNFOLD)
        return {*self.box.locator("ha-selector").evaluate_all(_DRAWN)}

    def field(self, label):
        return self.box.locator("ha-selector").filter(has_text=label).last

    def pick(self, label, device, entity):
        """Search for a device, and take one of its entities."""
        self.field(label).locator("ha-picker-field").click()
        picker = self.box.locator("ha-picker-combo-box")
        picker.get_by_role("textbox").fill(f"{device} {entity}")
        found = picker.locator("ha-combo-box-item").first
        expect(found).to_contain_text(device)
        expect(found).to_contain_text(entity)
        found.click()
        expect(picker).to_have_count(0)

    def press(self, button):
        self.box.get_by_role("button", name=button, exact=True).first.click()

    def leave(self, button="Close"):
        self.press(button)
        expect(self.box.locator("ha-dialog")).to_have_count(0)
