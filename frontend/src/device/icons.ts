import type { Device } from "../common/types";

/** By type, or else by kind. */
const ICONS: Record<string, string | undefined> = {
  dishwasher: "dishwasher",
  washing_machine: "washing-machine",
  washer_dryer: "washing-machine",
  tumble_dryer: "tumble-dryer",
  heating: "radiator",
  cooling: "air-conditioner",
  hot_water: "water-boiler",
  fridge: "fridge-outline",
  freezer: "snowflake",
  charger: "ev-station",
  battery: "home-battery",
  runtime: "timer-outline",
  curtailable: "tune-vertical",
  generator: "engine",
};

export const iconOf = ({ type, kind }: Device) =>
  `mdi:${ICONS[type ?? ""] ?? ICONS[kind] ?? "power-plug"}`;

/** The theme colour that tells a device's status at a glance. */
export function toneOf({ available, status, at_risk }: Device): string {
  if (!available || status === "idle") return "var(--state-inactive-color)";
  if (status === "needs_start" || at_risk) return "var(--warning-color)";
  if (status === "running" || status === "boosting") return "var(--success-color)";
  return "var(--primary-color)";
}
