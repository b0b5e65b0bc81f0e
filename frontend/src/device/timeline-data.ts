/** What a device's timeline covers. */
import { extent } from "../common/chart";
import type { Span } from "../common/chart";
import { DAY, HOUR, SLICE } from "../common/format";
import type { Hass } from "../common/hass";
import type { Device, Period } from "../common/types";
import { isHandsOff } from "./sentence";

type Values = (number | null)[];

/** A temperature or a state of charge, with what bounds it. */
export interface Level {
  current: number | null;
  predicted: Values;
  lowest: Values;
  highest: Values;
  goal: number | null;
  range: Span;
  /** The values that the axis names, the most telling first. */
  labelled: number[];
  unit: string;
}

export const spanOf = ({ start, end }: Period): Span => [
  Date.parse(start),
  Date.parse(end),
];

const hasOneRun = ({ kind }: Device) => kind === "appliance" || kind === "charger";

/** A pump's deadline is only the end of its day, and not worth a mark. */
export const deadlineOf = (device: Device) =>
  device.deadline && hasOneRun(device) ? Date.parse(device.deadline) : undefined;

/** From the earliest start to the latest end of a run that can still be moved. */
export function movableSpan(device: Device): Span | undefined {
  const { offer, decisions } = device;
  if (!offer || isHandsOff(device)) return undefined;
  const first = Date.parse(offer.earliest_start);
  const last = Date.parse(offer.latest_start);
  const deadline = deadlineOf(device);
  if (last === first) {
    // A charge that may be split offers every slice up to its deadline.
    return device.kind === "charger" && deadline ? [first, deadline] : undefined;
  }
  const end = decisions.map(spanOf).reduce((sum, [a, b]) => sum + b - a, last);
  return [first, Math.min(end, Date.parse(device.deadline ?? "") || end)];
}

/** A single run is shown close up, and all else for a day or to its next step. */
export function sliceCount(device: Device, start: number): number {
  const oneRun = hasOneRun(device);
  const ends = [
    ...device.decisions.slice(0, oneRun ? undefined : 1).map((x) => Date.parse(x.end)),
    movableSpan(device)?.[1],
    deadlineOf(device),
  ].filter((end) => end !== undefined);
  const least = oneRun && ends.length ? 6 * HOUR : DAY;
  return Math.ceil(Math.max(least, ...ends.map((end) => end + HOUR - start)) / SLICE);
}

export function levelOf(hass: Hass, device: Device, count: number): Level | undefined {
  const { temperature, charge } = device;
  const current = (temperature ?? charge)?.current ?? null;
  const predicted = (temperature ?? charge)?.predicted?.slice(0, count + 1) ?? [];
  if (current === null && !predicted.length) return undefined;
  const lowest = temperature?.lowest.slice(0, count) ?? [];
  const highest = temperature?.highest.slice(0, count) ?? [];
  const goal = charge?.target ?? null;
  const [low, high] = extent([current, ...predicted, ...lowest, ...highest]);
  const margin = Math.max((high - low) / 10, 0.2);
  return {
    current,
    predicted,
    lowest,
    highest,
    goal,
    range: charge ? [0, 100] : [low - margin, high + margin],
    labelled: (charge ? [goal, 100, 0] : [lowest[0], highest[0], low, high]).filter(
      (value) => value != null,
    ),
    unit: charge ? "%" : hass.config.unit_system.temperature,
  };
}
