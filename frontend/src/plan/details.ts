/** What is said about one quarter hour, on the screen and to a screen reader. */
import {
  SLICE,
  formatPower,
  formatPrice,
  formatTime,
  formatWeekday,
} from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import type { Device } from "../common/types";
import { isNoticeable } from "./model";
import type { Plan, Series } from "./model";

const MOST_DEVICES = 5;
const MOST_REASONS = 3;

export interface Row {
  name: string;
  value: string;
  note?: string;
  series?: Series;
}

export interface Details {
  heading: string;
  groups: Row[][];
}

export function detailsOf(hass: Hass, plan: Plan, index: number): Details {
  const at = plan.period[0] + index * SLICE;
  const heading = `${formatWeekday(hass, at)} ${formatTime(hass, at)} – ${formatTime(hass, at + SLICE)}`;
  const slice = plan.slices[index];
  if (!slice) return { heading, groups: [] };

  const text = (key: string) => localize(hass, `plan.${key}`);
  const kwOf = (series: Series) => series.kw[index] ?? 0;
  const power = (name: string, kw: number, series?: Series): Row => ({
    name,
    value: formatPower(hass, kw),
    series,
  });
  const price = (key: string, value: number | null): Row[] =>
    value == null ? [] : [{ name: text(key), value: formatPrice(hass, value) }];

  const active = plan.series.filter((series) => isNoticeable(kwOf(series)));
  const devices = active
    .filter(({ device, id }) => device ?? id === "unlisted")
    .sort((a, b) => Math.abs(kwOf(b)) - Math.abs(kwOf(a)));
  const rest = devices.length > MOST_DEVICES ? devices.splice(MOST_DEVICES - 1) : [];
  const loads = devices.map((series, rank): Row => {
    const { device } = series;
    const reason = device && rank < MOST_REASONS && reasonAt(hass, device, at);
    const kw = kwOf(series);
    const note = [kw < 0 && text("supplies"), reason].filter(Boolean).join(" · ");
    return { ...power(series.name, kw, series), note };
  });
  if (rest.length) {
    const name = localize(hass, "plan.more_devices", { count: rest.length });
    const kw = rest.reduce((sum, series) => sum + kwOf(series), 0);
    loads.push(power(name, kw));
  }
  for (const series of active) {
    if (series.id === "base_load" || series.id === "solar") {
      loads.push(power(series.name, kwOf(series), series));
    }
  }

  const exports = slice.grid_kw < 0 && isNoticeable(slice.grid_kw);
  const grid = [power(text(exports ? "to_grid" : "grid"), Math.abs(slice.grid_kw))];
  if (slice.limit_kw != null) grid.push(power(text("limit"), slice.limit_kw));
  const prices = [
    ...price(slice.price_estimated ? "price_estimated" : "price", slice.price),
    ...price("export_price", exports ? slice.export_price : null),
  ];
  const groups = [prices, loads, plan.series.length ? grid : []];
  return { heading, groups: groups.filter((rows) => rows.length) };
}

function reasonAt(hass: Hass, device: Device, at: number): string | undefined {
  const status = hass.states[device.entities.status ?? ""];
  const decision = device.decisions.find(
    ({ start, end }) => Date.parse(start) < at + SLICE && at < Date.parse(end),
  );
  if (!status || !decision) return undefined;
  return hass.formatEntityAttributeValue(status, "reason", decision.reason);
}

export const spoken = ({ heading, groups }: Details) =>
  [
    heading,
    ...groups
      .flat()
      .map(({ name, value, note }) => `${name}: ${value}${note ? `, ${note}` : ""}`),
  ].join(". ");
