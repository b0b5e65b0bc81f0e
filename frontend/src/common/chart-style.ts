import { css } from "lit";
import type { Device } from "./types";

// Of the theme's chart colours, those that cannot be taken for the sun's.
const COLORS = [1, 4, 5, 3, 9, 6, 8, 53, 52, 10, 7, 23, 30, 25, 42, 27, 14, 28, 36, 22];

/** A device's colour, which is the same on every card. */
export function deviceColor(devices: readonly Device[], id: string): string {
  const index = devices.findIndex((device) => device.device_id === id);
  const number = COLORS[index % COLORS.length] ?? 1;
  return `var(--graph-color-${number}, var(--color-${number}, var(--primary-color)))`;
}

/** For `svg.chart`, with the classes `grid`, `tick`, `day` and `now` in it. */
export const chartStyles = css`
  svg.chart {
    display: block;
    width: 100%;
    overflow: visible;
    direction: ltr;
    font-size: 12px;
    font-variant-numeric: tabular-nums;
  }
  .chart text {
    fill: var(--secondary-text-color);
  }
  .chart .day text {
    fill: var(--primary-text-color);
    font-weight: 500;
  }
  .chart .grid,
  .chart .now {
    fill: none;
    stroke: var(--divider-color);
    shape-rendering: crispEdges;
  }
  .chart .tick:not(.day) .grid {
    opacity: 0.5;
  }
  .chart .now {
    stroke: var(--primary-text-color);
  }
`;
