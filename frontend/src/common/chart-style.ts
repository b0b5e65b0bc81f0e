import { css } from "lit";
import type { Device } from "./types";

const THEME_COLORS = 53;

/** The colour that Home Assistant's own charts give a device in this place. */
export function deviceColor(devices: readonly Device[], id: string): string {
  const index = devices.findIndex((device) => device.device_id === id);
  const number = (Math.max(index, 0) % THEME_COLORS) + 1;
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
