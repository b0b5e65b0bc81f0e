/** The part of a snapshot that the card shows, as layers to stack. */
import { extent, niceTicks } from "../common/chart";
import type { Span } from "../common/chart";
import { deviceColor } from "../common/chart-style";
import { HOUR, SLICE } from "../common/format";
import type { Device, Slice, Snapshot } from "../common/types";

/** Less than this shows as zero. */
export const NOTICEABLE_KW = 0.005;
/** A limit further above the plan than this would flatten the chart. */
const LIMIT_HEADROOM = 1.6;

export interface Series {
  id: string;
  name: string;
  color: string;
  shape: "area" | "line" | "dashed";
  kw: (number | null)[];
  device?: Device;
}

export interface Plan {
  period: Span;
  slices: Slice[];
  /** The areas from the bottom up, and then the lines. */
  series: Series[];
}

export const isNoticeable = (kw?: number | null) => Math.abs(kw ?? 0) >= NOTICEABLE_KW;

export const throughput = ({ kw }: Series) =>
  kw.reduce<number>((sum, each) => sum + Math.abs(each ?? 0), 0);

/** The next hours of a snapshot, without the series that are zero throughout. */
export function planOf(
  { slices: all, devices }: Snapshot,
  now: number,
  hours: number,
  text: (key: string) => string,
): Plan | undefined {
  // A snapshot grows old while the connection is down.
  const first = all.findIndex(({ start }) => Date.parse(start) + SLICE > now);
  if (first < 0) return undefined;
  const slices = all.slice(first, first + Math.round((hours * HOUR) / SLICE));
  const start = Date.parse(slices[0]?.start ?? "");
  const ofHome = (
    id: "base_load" | "solar" | "grid" | "limit",
    shape: Series["shape"],
    color: string,
  ): Series => ({
    id,
    name: text(`plan.${id}`),
    color: `var(--${color}-color)`,
    shape,
    kw: slices.map((slice) => slice[`${id}_kw`]),
  });
  const ofDevices = devices.map((device): Series => ({
    id: device.device_id,
    name: device.name,
    color: deviceColor(devices, device.device_id),
    shape: "area",
    kw: slices.map((_, i) => device.power_kw[first + i] ?? 0),
    device,
  }));
  // What the user may not read still counts towards the total.
  const unlisted = slices.map(({ power_kw }, i) => {
    const rest = ofDevices.reduce((sum, { kw }) => sum - (kw[i] ?? 0), power_kw);
    return Math.abs(rest) > 0.001 * devices.length ? rest : 0;
  });
  const peak = ({ kw }: Series) => Math.max(...extent(kw).map(Math.abs));
  const series = [
    ofHome("base_load", "area", "grey"),
    // Small loads lie low, where the steps of the large ones do not tear them up.
    ...ofDevices.sort((a, b) => peak(a) - peak(b)),
    {
      ...ofHome("base_load", "area", "secondary-text"),
      id: "unlisted",
      name: text("plan.other_devices"),
      kw: unlisted,
    },
    ofHome("solar", "line", "energy-solar"),
  ].filter(({ kw }) => kw.some(isNoticeable));

  const limit = ofHome("limit", "dashed", "error");
  if (series.length && limit.kw.some((kw) => kw != null)) {
    // The limit is on what comes from the grid, so the stack may pass it where the
    // home makes power of its own. The grid's line then shows that all is well.
    const { tops } = stack(series);
    const passes = (slice: Slice, i: number) =>
      (tops[i] ?? 0) > Math.max(slice.limit_kw ?? Infinity, slice.grid_kw) + 0.05;
    if (slices.some(passes)) series.push(ofHome("grid", "line", "primary-text"));
    series.push(limit);
  }
  return { period: [start, start + slices.length * SLICE], slices, series };
}

/** Pile up the areas: what draws power above zero, and what gives it below. */
export function stack(series: Series[]) {
  let tops: number[] = [];
  let bottoms: number[] = [];
  const layers = series
    .filter(({ shape }) => shape === "area")
    .map((each) => {
      const pile = (on: number[], side: typeof Math.max) =>
        each.kw.map(
          (kw, i) => (on[i] ?? 0) + (isNoticeable(kw) ? side(kw ?? 0, 0) : 0),
        );
      const floor = (on: number[]) => each.kw.map((_, i) => on[i] ?? 0);
      const [above, below] = [floor(tops), floor(bottoms)];
      tops = pile(above, Math.max);
      bottoms = pile(below, Math.min);
      return { series: each, above, tops, below, bottoms };
    });
  return { layers, tops, bottoms };
}

/** The range of the power axis, and the round values in it. */
export function powerAxis(series: Series[]): { range: Span; ticks: number[] } {
  const { tops, bottoms } = stack(series);
  const drawn = (shape: Series["shape"]) =>
    series.filter((each) => each.shape === shape).flatMap(({ kw }) => kw);
  const [low, peak] = extent([0, 0.1, ...tops, ...bottoms, ...drawn("line")]);
  const near = drawn("dashed").filter((kw) => (kw ?? 0) <= peak * LIMIT_HEADROOM);
  return axisOver([low, extent([peak, ...near])[1]], 5);
}

/** The range of the price axis, and the round values in it. */
export function priceAxis(slices: Slice[]): { range: Span; ticks: number[] } {
  return axisOver(extent([0, ...slices.map(({ price }) => price)]), 4);
}

/** An axis takes only the room it needs, so it may end between round values. */
function axisOver([low, high]: Span, steps: number) {
  const range = [low * 1.08, high * 1.08 || (low ? 0 : 0.1)] as const;
  const ticks = niceTicks(range, steps);
  return { range, ticks: ticks.filter((at) => at >= range[0] && at <= range[1]) };
}
