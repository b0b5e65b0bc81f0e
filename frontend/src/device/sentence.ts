/** A device's status in plain words. */
import { formatMoney, formatTime, formatWhen, wallClock } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import type { Decision, Device } from "../common/types";

const LEAST_SAVING = 0.005;

/** The key of a text, and the times for its gaps. */
type Phrase = [key: string, start?: string | null, end?: string | null];

export interface Sentence {
  what: string;
  why: string;
  warning?: string;
}

export const isHandsOff = ({ reason, mode }: Device) =>
  reason === "disabled" || mode === "observe";

const cools = ({ type }: Device) =>
  type === "cooling" || type === "fridge" || type === "freezer";

/** Whether a pause sets it back or dims it, and does not switch it off. */
const isLowered = ({ entities }: Device) =>
  "comfort_below" in entities || "dim_level" in entities;

/** What a planned action means for this device, as the key of a text. */
export function verbOf(device: Device, action: string): string {
  if (action === "boosts") return cools(device) ? "cools" : "heats";
  if (action !== "pauses") return action;
  if (device.kind === "battery") return "holds";
  return isLowered(device) ? "lowers" : action;
}

export function describe(hass: Hass, device: Device): Sentence {
  const { at_risk, deadline } = device;
  const risk: Phrase = deadline ? ["at_risk_by", null, deadline] : ["at_risk"];
  return {
    what: say(hass, headline(device)),
    why: explain(hass, device),
    warning: at_risk ? say(hass, risk) : undefined,
  };
}

/** Name two times, and a day that they share only once. */
export function timesOf(hass: Hass, start?: string | null, end?: string | null) {
  const sameDay =
    start && end && wallClock(hass, start).day === wallClock(hass, end).day;
  return {
    start: start ? formatWhen(hass, start) : "",
    end: end ? (sameDay ? formatTime : formatWhen)(hass, end) : "",
  };
}

// A line must not break between "2:30" and "PM".
const say = (hass: Hass, [key, start, end]: Phrase) =>
  localize(hass, `device.${key}`, timesOf(hass, start, end)).replace(
    / (?=[AP]M\b)/g,
    "\u00a0",
  );

function headline(device: Device): Phrase {
  const { kind, status, reason, next_start } = device;
  if (!device.available) return ["unavailable"];
  if (reason === "switched_off") return ["off"];
  if (reason === "trial") return ["trial"];
  switch (status) {
    case "needs_start":
      return [kind === "charger" ? "not_charging" : "press_start"];
    case "waiting":
      return next_start ? ["waiting_until", next_start] : ["waiting"];
    case "scheduled":
      return starting(device);
    case "interrupted":
      return pausing(device);
    case "boosting":
      if (kind !== "thermostatic") return charging(device);
      if (reason === "hot_cycle") return ["running"];
      return until(cools(device) ? "cooling" : "heating", endOf(device, "boosts"));
    case "overridden":
      return device.done_by ? running(device) : ["yours"];
    case "running":
      return running(device);
    case "idle":
      return resting(device);
  }
}

function starting(device: Device): Phrase {
  const { kind, next_start, done_by } = device;
  if (kind === "battery") return coming(device) ?? ["normal"];
  if (!next_start) return ["waiting"];
  const key = kind === "charger" ? "charges" : "starts";
  return [done_by ? `${key}_done` : key, next_start, done_by];
}

function running(device: Device): Phrase {
  switch (device.kind) {
    case "appliance":
      return device.done_by ? ["running_done", null, device.done_by] : ["running"];
    case "charger":
      return charging(device);
    case "battery":
      return until("discharging", endOf(device, "discharges"));
    case "runtime":
    case "generator":
      return until("running", endOf(device, "runs"));
    case "thermostatic":
    case "curtailable":
      return coming(device) ?? ["normal"];
  }
}

function charging(device: Device): Phrase {
  return device.kind === "charger" && device.done_by
    ? ["charging_done", null, device.done_by]
    : until("charging", endOf(device, "charges"));
}

function pausing(device: Device): Phrase {
  const { kind, next_start } = device;
  const end = endOf(device, "pauses") ?? next_start;
  if (kind === "battery") return until("holding", end);
  return until(isLowered(device) ? "lowered" : "paused", end);
}

function resting(device: Device): Phrase {
  const { kind, next_start } = device;
  if (kind === "thermostatic" || kind === "battery") {
    return coming(device) ?? ["normal"];
  }
  if (next_start && !isHandsOff(device)) return starting(device);
  if (kind === "curtailable") return ["off"];
  return [kind === "charger" ? "not_charging" : "idle"];
}

/** The next step of a device that otherwise looks after itself. */
function coming(device: Device): Phrase | undefined {
  const next = device.decisions.find(({ start }) => Date.parse(start) > Date.now());
  if (!next || isHandsOff(device)) return undefined;
  return [next.action === "runs" ? "starts" : verbOf(device, next.action), next.start];
}

const isUnderWay = ({ start, end }: Decision) =>
  Date.parse(start) <= Date.now() && Date.now() < Date.parse(end);

const endOf = ({ decisions }: Device, action: string) =>
  decisions.find((each) => each.action === action && isUnderWay(each))?.end;

const until = (key: string, end?: string | null): Phrase =>
  end ? [`${key}_until`, null, end] : [key];

function explain(hass: Hass, device: Device): string {
  const text = (key: string, values?: Record<string, string>) => {
    const found = localize(hass, `device.${key}`, values);
    return found === `device.${key}` ? undefined : found;
  };
  const { kind, status, expected_saving: saving } = device;
  const reason = device.available ? device.reason : "control_unavailable";
  const tense = status === "running" || status === "boosting" ? "now" : "later";
  const why =
    text(`reason_${reason}_${kind}`) ??
    text(`reason_${reason}_${tense}`) ??
    text(`reason_${reason}`) ??
    "";
  if (isHandsOff(device)) {
    const start: unknown =
      hass.states[device.entities.status ?? ""]?.attributes.would_start;
    const would = kind === "thermostatic" ? "would_steer" : "would_start";
    return typeof start === "string" ? `${why} ${say(hass, [would, start])}` : why;
  }
  if (!device.available || !saving || saving < LEAST_SAVING) return why;
  const values = { amount: formatMoney(hass, saving) };
  return text(`saves_${reason}`, values) ?? `${why} ${text("saves", values) ?? ""}`;
}
