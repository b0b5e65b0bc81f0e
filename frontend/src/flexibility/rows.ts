/** Offers and activations, put into words. */
import { formatNumber, formatPower, formatTime, formatWhen } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import type { Activation, Device, OpenOffer } from "../common/types";

export interface Row {
  title: string;
  detail: string;
  note: string;
  /** Whether it is under way, or waits for somebody. */
  live: boolean;
}

const text = (hass: Hass, key: string, values?: Record<string, string>) =>
  localize(hass, `flexibility.${key}`, values);

/** Those that wait for an answer come first. */
export function offerRows(hass: Hass, devices: Device[]): Row[] {
  const rows = devices.flatMap(({ name, mode, offer }) => {
    if (!offer) return [];
    const live = offer.state === "offered" && mode === "external";
    const time = formatWhen(hass, offer.respond_by);
    const settled = offer.state === "assigned" ? text(hass, "assigned") : "";
    const note = live ? text(hass, "answer_by", { time }) : settled;
    return { title: name, detail: terms(hass, offer), note, live };
  });
  return rows.sort((a, b) => Number(b.live) - Number(a.live));
}

function terms(hass: Hass, offer: OpenOffer): string {
  const { min_total_kwh: low, max_total_kwh: high } = offer;
  const [least, most] = [low, high].map((kwh) =>
    formatNumber(hass, Math.abs(kwh), {
      maximumFractionDigits: Math.abs(kwh) < 1 ? 2 : 1,
    }),
  ) as [string, string];
  const values = { least, most, time: formatWhen(hass, offer.latest_start) };
  if (low < 0) return text(hass, high > 0 ? "gives_or_takes" : "gives", values);
  if (offer.latest_start !== offer.earliest_start)
    return text(hass, "can_wait", values);
  return text(hass, least === most ? "needs" : "takes", values);
}

/** What is under way or to come, the soonest first, and then the past, backwards. */
export function activationRows(hass: Hass, activations: Activation[]): Row[] {
  const open = ({ state }: Activation) => state === "scheduled" || state === "running";
  const byStart = [...activations].sort(
    (a, b) => Date.parse(a.start) - Date.parse(b.start),
  );
  const past = byStart.filter((each) => !open(each)).reverse();
  return [...byStart.filter(open), ...past].map((each) => {
    const { direction, state, start, end, measured_kw: measured } = each;
    const change = (kw: number, way: string) =>
      text(hass, `${way}_by`, { power: formatPower(hass, Math.abs(kw)) });
    const period = measured === null ? "period" : "period_measured";
    const opposite = direction === "up" ? "down" : "up";
    const values = {
      start: formatWhen(hass, start),
      end: formatTime(hass, end),
      change: change(measured ?? 0, (measured ?? 0) < 0 ? opposite : direction),
    };
    return {
      title: change(each.power_kw, direction),
      detail: text(hass, start === end ? "never_began" : period, values),
      note: text(hass, state),
      live: state === "running",
    };
  });
}
