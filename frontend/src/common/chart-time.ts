import { svg } from "lit";
import { scale } from "./chart";
import type { Span } from "./chart";
import { HOUR, MINUTE, SLICE, formatTime, formatWeekday, wallClock } from "./format";
import type { Hass } from "./hass";

/** The room that the labels take below a plot. */
export const TIME_AXIS_HEIGHT = 22;
const LABEL_WIDTH = 44;

export interface TimeTick {
  at: number;
  label: string;
  midnight: boolean;
}

/** Round hours on the user's clock, as many as fit. Midnight bears the day's name. */
export function timeTicks(hass: Hass, [start, end]: Span, width: number): TimeTick[] {
  const hoursPerLabel = (((end - start) / HOUR) * LABEL_WIDTH) / width;
  const every = [1, 2, 3, 4, 6, 12].find((hours) => hours >= hoursPerLabel) ?? 24;
  const ticks: TimeTick[] = [];
  // The clock is read at each hour, as a day can have 23 or 25 of them.
  for (let at = Math.ceil(start / SLICE) * SLICE; at <= end;) {
    const { minute } = wallClock(hass, at);
    if (minute % (every * 60) === 0) {
      const midnight = minute === 0;
      const label = midnight ? formatWeekday(hass, at) : formatTime(hass, at, true);
      if (label !== ticks[ticks.length - 1]?.label || midnight) {
        ticks.push({ at, label, midnight });
      }
    }
    at += (60 - (minute % 60)) * MINUTE;
  }
  return ticks;
}

/**
 * Grid lines over a plot that covers `across` and `down`, and labels below it
 * from `labelsFrom` on.
 */
export function timeAxis(
  hass: Hass,
  period: Span,
  across: Span,
  down: Span,
  labelsFrom = LABEL_WIDTH / 3,
) {
  const x = scale(period, across);
  const [left, right] = across;
  const [top, bottom] = down;
  return timeTicks(hass, period, right - left).map(({ at, label, midnight }) => {
    const fits = x(at) > labelsFrom && x(at) < right - LABEL_WIDTH / 3;
    return svg`<g class=${midnight ? "tick day" : "tick"}>
      <path class="grid" d="M${x(at)} ${top}V${bottom}"></path>
      <text x=${x(at)} y=${bottom + 17} text-anchor="middle">${fits ? label : ""}</text>
    </g>`;
  });
}
