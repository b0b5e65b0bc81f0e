import { localize } from "../common/localize";
import { household } from "./household";
import type { StrategyHass } from "./household";

export const TITLE = "LoadFlex";
const COLUMNS = 3;
const FULL_WIDTH = { columns: "full" };
/** A section's grid has twelve columns for each of the view's. */
const ONE_COLUMN = { columns: 12 };

const text = (hass: StrategyHass, key: string) => localize(hass, `strategy.${key}`);

const section = (cards: object[]) => ({ type: "grid", column_span: COLUMNS, cards });

const view = (sections: object[][]) => ({
  type: "sections",
  max_columns: COLUMNS,
  sections: sections.filter((cards) => cards.length).map(section),
});

/** The master switch and two figures, the plan, the devices, and the flexibility. */
export function buildView(hass: StrategyHass) {
  const { setUp, home, denied, deviceIds } = household(hass);
  if (!deviceIds.length) return view([[nothingToShow(hass, setUp)]]);

  const tile = (key: string, name: string, options: object = {}) =>
    key in home ? [{ type: "tile", entity: home[key], name, ...options }] : [];
  const wide = (part: string, needs: string[]) =>
    needs.some((key) => denied.includes(key))
      ? []
      : [{ type: `custom:loadflex-${part}-card`, grid_options: FULL_WIDTH }];
  const devices = deviceIds.map((id) => ({
    type: "custom:loadflex-device-card",
    device_id: id,
    grid_options: ONE_COLUMN,
  }));
  return view([
    [
      ...tile("enabled", TITLE, {
        color: "primary",
        features: [{ type: "toggle" }],
        features_position: "inline",
        grid_options: ONE_COLUMN,
      }),
      ...tile("price", text(hass, "price")),
      ...tile("savings", text(hass, "savings")),
      ...wide("plan", ["planned_power", "price"]),
    ],
    [{ type: "heading", heading: text(hass, "devices") }, ...devices],
    wide("flexibility", ["flexibility_up", "flexibility_down"]),
  ]);
}

/** Say what to do next, and take an administrator there. */
function nothingToShow(hass: StrategyHass, setUp: boolean) {
  const card = {
    type: "empty-state",
    icon: "mdi:power-plug-outline",
    content_only: true,
    grid_options: FULL_WIDTH,
  };
  if (!hass.user?.is_admin) {
    return hass.config.state === "RUNNING"
      ? {
          ...card,
          title: text(hass, "no_devices"),
          content: text(hass, "ask_administrator"),
        }
      : { ...card, content: localize(hass, "common.loading") };
  }
  const navigation_path = setUp
    ? "/config/integrations/integration/loadflex"
    : "/config/integrations/dashboard/add?domain=loadflex";
  return {
    ...card,
    title: text(hass, "no_devices"),
    content: setUp ? text(hass, "add_first") : localize(hass, "common.not_set_up"),
    buttons: [
      {
        text: text(hass, setUp ? "add_device" : "set_up"),
        appearance: "filled",
        variant: "brand",
        tap_action: { action: "navigate", navigation_path },
      },
    ],
  };
}
