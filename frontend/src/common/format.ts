/** Numbers and times as the user's profile asks for them. */
import type { Hass } from "./hass";
import { localize } from "./localize";

export const MINUTE = 60_000;
export const SLICE = 15 * MINUTE;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

type Instant = string | number;

const NUMBER_LOCALES: Record<string, string | undefined> = {
  comma_decimal: "en-US",
  decimal_comma: "de",
  space_comma: "fr",
  quote_decimal: "de-CH",
  none: "en-US",
  system: undefined,
};

// Making a formatter takes far longer than using one, and a chart uses hundreds.
const dateFormats = new Map<string, Intl.DateTimeFormat>();

function dateFormat(hass: Hass, options: Intl.DateTimeFormatOptions, tag?: string) {
  const { language, time_zone } = hass.locale;
  const timeZone = time_zone === "server" ? hass.config.time_zone : undefined;
  const key = JSON.stringify([tag, language, timeZone, options]);
  let format = dateFormats.get(key);
  if (!format) {
    format = new Intl.DateTimeFormat(tag ?? language, { ...options, timeZone });
    dateFormats.set(key, format);
  }
  return format;
}

export function usesAmPm({ locale }: Hass): boolean {
  if (locale.time_format === "12" || locale.time_format === "24") {
    return locale.time_format === "12";
  }
  const tag = locale.time_format === "language" ? locale.language : undefined;
  return new Date(2000, 0, 1, 22).toLocaleTimeString(tag).includes("10");
}

export function formatNumber(
  { locale }: Hass,
  value: number,
  options: Intl.NumberFormatOptions = { maximumFractionDigits: 1 },
): string {
  const style = locale.number_format;
  const tag = style in NUMBER_LOCALES ? NUMBER_LOCALES[style] : locale.language;
  return value.toLocaleString(tag, { useGrouping: style !== "none", ...options });
}

export function formatMoney(hass: Hass, value: number, digits?: number): string {
  return formatNumber(hass, value, {
    style: "currency",
    currency: hass.config.currency,
    maximumFractionDigits: digits,
  });
}

export const formatPrice = (hass: Hass, value: number) =>
  `${formatMoney(hass, value, 3)}/kWh`;

export const formatPower = (hass: Hass, kw: number) =>
  `${formatNumber(hass, kw, { maximumFractionDigits: Math.abs(kw) < 1 ? 2 : 1 })} kW`;

export const formatTemperature = (hass: Hass, degrees: number) =>
  `${formatNumber(hass, degrees)} ${hass.config.unit_system.temperature}`;

/** "13:00" or "1:00 PM". On an axis, "1 PM" is enough. */
export function formatTime(hass: Hass, instant: Instant, short = false): string {
  const amPm = usesAmPm(hass);
  return dateFormat(hass, {
    hour: amPm ? "numeric" : "2-digit",
    minute: amPm && short ? undefined : "2-digit",
    hourCycle: amPm ? "h12" : "h23",
  }).format(new Date(instant));
}

export const formatWeekday = (hass: Hass, instant: Instant) =>
  dateFormat(hass, { weekday: "short" }).format(new Date(instant));

/** The day number and the minute of the day, on the clock that the user sees. */
export function wallClock(hass: Hass, instant: Instant) {
  const numeric = "numeric";
  const parts = dateFormat(
    hass,
    {
      year: numeric,
      month: numeric,
      day: numeric,
      hour: numeric,
      minute: numeric,
      hourCycle: "h23",
    },
    "en-US",
  ).formatToParts(new Date(instant));
  const part = (type: string) => Number(parts.find((x) => x.type === type)?.value);
  return {
    day: Date.UTC(part("year"), part("month") - 1, part("day")) / DAY,
    minute: part("hour") * 60 + part("minute"),
  };
}

/** A time, with its day unless that is today. */
export function formatWhen(hass: Hass, instant: Instant): string {
  const days = wallClock(hass, instant).day - wallClock(hass, Date.now()).day;
  const time = formatTime(hass, instant);
  if (days === 0) return time;
  return days === 1
    ? localize(hass, "common.time_tomorrow", { time })
    : localize(hass, "common.time_on_day", { time, day: formatWeekday(hass, instant) });
}
