/** Which of a device's limits the card shows, and in what order. */
import type { Hass } from "../common/hass";
import type { Device, Kind } from "../common/types";

const FIRST: Record<Kind, string[]> = {
  appliance: ["max_start_delay", "finish_by"],
  thermostatic: [
    "comfort_below",
    "comfort_above",
    "min_temperature",
    "max_temperature",
  ],
  charger: ["ready_by", "start_charging_in", "target_soc"],
  battery: ["reserve", "allow_grid_charging"],
  runtime: ["daily_runtime"],
  curtailable: ["price_limit", "dim_level"],
  generator: ["fuel_cost"],
};

const ORDER = [
  "mode",
  "latest_notification",
  "use_quiet_hours",
  "quiet_start",
  "quiet_end",
  "window_start",
  "window_end",
];

/** The switch that shares a limit's row, and turns it on. */
export const SWITCH_OF: Record<string, string | undefined> = {
  finish_by: "use_finish_by",
  ready_by: "use_ready_by",
  hot_cycle_temperature: "use_hot_cycle",
};

export function limitsOf(hass: Hass, device: Device, modeFirst: boolean) {
  const { entities, kind, mode } = device;
  const state = (key: string) => hass.states[entities[key] ?? ""]?.state;
  const withoutEffect: Record<string, boolean> = {
    latest_notification: mode !== "external",
    quiet_start: state("use_quiet_hours") === "off",
    quiet_end: state("use_quiet_hours") === "off",
    start_charging_in: state("use_ready_by") === "on",
    max_pause_duration: Number(state("max_pauses_per_run")) === 0,
  };
  const shown = (key: string) =>
    /^(number|select|switch|time)\./.test(entities[key] ?? "") &&
    state(key) !== undefined &&
    !withoutEffect[key] &&
    !Object.values(SWITCH_OF).includes(key);
  const rest = new Set([...ORDER, ...Object.keys(entities)]);
  const first = modeFirst ? ["mode", ...FIRST[kind]] : FIRST[kind];
  for (const key of first) rest.delete(key);
  rest.delete("offer_flexibility");
  rest.add("offer_flexibility");
  return { first: first.filter(shown), rest: [...rest].filter(shown) };
}
