/** The values that a limit can be set to without typing. */
import type { HassEntityState } from "home-assistant-js-websocket";
import { usesAmPm } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";

export interface Attributes {
  min: number;
  max: number;
  step: number;
  unit_of_measurement?: string;
  options?: string[];
}

type Choice = [value: string, label: string];

const DAY_MINUTES = 24 * 60;
const DEGREES_AROUND = 15;

const multiples = (step: number, last: number) =>
  Array.from({ length: last / step + 1 }, (_, i) => i * step);

const DURATIONS = [5, 10, 20, ...multiples(15, 120), ...multiples(30, DAY_MINUTES)];

export const attributesOf = (entity: HassEntityState) =>
  entity.attributes as unknown as Attributes;

/** Its present value is always among them. There are none for a free number. */
export function choicesOf(hass: Hass, entity: HassEntityState): Choice[] | undefined {
  const { min, max, unit_of_measurement: unit, options } = attributesOf(entity);
  const shown = (value: string) => hass.formatEntityState(entity, value);
  if (options) return options.map((option) => [option, shown(option)]);
  if (entity.entity_id.startsWith("time.")) return timesOfDay(hass, entity.state);
  const among = (values: number[]) =>
    [...new Set([...values, Number(entity.state)])]
      .filter((value) => min <= value && value <= max)
      .sort((a, b) => a - b);
  if (unit === "min") {
    return among(DURATIONS).map((x) => [String(x), formatDuration(hass, x)]);
  }
  const listed = (values: number[]) =>
    among(values).map((value): Choice => [String(value), shown(String(value))]);
  if (!unit) return listed(multiples(1, max));
  if (unit === "%") return listed(multiples(5, 100));
  if (!unit.startsWith("°")) return undefined;
  const lowest = Math.round(Number(entity.state)) - DEGREES_AROUND;
  return listed(multiples(0.5, 2 * DEGREES_AROUND).map((each) => lowest + each));
}

export function formatDuration(hass: Hass, total: number): string {
  const whole = Math.round(total);
  const values = { hours: Math.floor(whole / 60), minutes: whole % 60 };
  const parts = [];
  if (values.hours) parts.push(localize(hass, "device.hours", values));
  if (values.minutes || !whole) parts.push(localize(hass, "device.minutes", values));
  return parts.join(" ");
}

// The browser's own time field ignores the clock format in the user's profile.
function timesOfDay(hass: Hass, present: string): Choice[] {
  const amPm = usesAmPm(hass);
  const format = new Intl.DateTimeFormat(hass.locale.language, {
    hour: amPm ? "numeric" : "2-digit",
    minute: "2-digit",
    hourCycle: amPm ? "h12" : "h23",
    timeZone: "UTC",
  });
  const quarters = multiples(15, DAY_MINUTES - 15).map((minute) =>
    new Date(minute * 60_000).toISOString().slice(11, 19),
  );
  return [...new Set([...quarters, present])]
    .sort()
    .map((time) => [time, format.format(new Date(`2000-01-01T${time}Z`))]);
}
