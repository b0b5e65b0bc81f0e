import { LitElement, html, nothing, svg } from "lit";
import type { TemplateResult } from "lit";
import { property } from "lit/decorators.js";
import { extent, line, scale, stepArea, stepLine } from "../common/chart";
import type { Scale, Span } from "../common/chart";
import { chartStyles } from "../common/chart-style";
import { TIME_AXIS_HEIGHT, timeAxis } from "../common/chart-time";
import { Width } from "../common/chart-width";
import { DAY, HOUR, SLICE, formatMoney, formatNumber } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import { define } from "../common/register";
import type { Device, Period, Slice } from "../common/types";
import { isHandsOff, timesOf } from "./sentence";
import { timelineStyles } from "./styles";

const TOP = 6;
const LEVEL_HEIGHT = 56;
const PRICE_HEIGHT = 44;
const TRACK_HEIGHT = 8;
const GAP = 18;
const CHARACTER_WIDTH = 6.4;

type Values = (number | null)[];

/** A temperature or a state of charge, with what bounds it. */
interface Level {
  current: number | null;
  predicted: Values;
  lowest: Values;
  highest: Values;
  goal: number | null;
  range: Span;
  unit: string;
}

const spanOf = ({ start, end }: Period): Span => [Date.parse(start), Date.parse(end)];

/** When a device may run and will run, over the price. */
class Timeline extends LitElement {
  @property({ attribute: false }) hass!: Hass;
  @property({ attribute: false }) device!: Device;
  @property({ attribute: false }) slices: Slice[] = [];

  private readonly width = new Width(this);

  override render() {
    const { hass, device } = this;
    const width = this.width.value;
    const start = Date.parse(this.slices[0]?.start ?? "");
    const movable = movableSpan(device);
    const count = Math.min(sliceCount(device, start, movable), this.slices.length);
    const slices = this.slices.slice(0, count);
    const end = start + count * SLICE;
    const level = levelOf(hass, device, count);
    const prices = slices.map((each) => each.price);
    const priced = prices.some((price) => price !== null);
    const [least, most] = extent(prices);
    const floor = Math.min(least, 0);

    const levelDown: Span = [TOP + LEVEL_HEIGHT, TOP];
    const priceTop = level ? levelDown[0] + GAP : TOP;
    const priceBottom = priceTop + (priced ? PRICE_HEIGHT : 0);
    const track = priceBottom + 4;
    const bottom = track + TRACK_HEIGHT;
    const priceY = scale([floor, Math.max(most, 0)], [priceBottom, priceTop]);
    const levelY = scale(level?.range ?? [0, 1], levelDown);

    const labels: [y: number, text: string][] = [];
    for (const value of priced ? [Math.max(most, 0), floor] : []) {
      labels.push([priceY(value), formatMoney(hass, value)]);
    }
    for (const value of level?.range ?? []) {
      labels.push([levelY(value), formatNumber(hass, value) + (level?.unit ?? "")]);
    }
    const left = Math.max(0, ...labels.map(([, x]) => x.length * CHARACTER_WIDTH + 6));
    const time = scale([start, end], [left, width]);
    const x = scale([0, count], [left, width]);

    // Each mark enters itself, so that the legend names only what is drawn.
    const legend = new Map<string, string>();
    const mark = (style: string, label: string, d: string) => {
      if (!d) return nothing;
      if (label) legend.set(label, style);
      return svg`<path class=${style} d=${d}></path>`;
    };
    const bar = (style: string, label: string, [from, to]: Span) => {
      if (to <= start || from >= end) return nothing;
      if (label) legend.set(label, style);
      const near = time(Math.max(from, start));
      return svg`<rect class=${style} x=${near} y=${track} rx="4" height=${TRACK_HEIGHT}
        width=${Math.max(time(Math.min(to, end)) - near, 3)}></rect>`;
    };
    const pricesIn = (test: (slice: Slice) => boolean) =>
      slices.map((each) => (test(each) ? each.price : null));
    const decisions = isHandsOff(device) ? [] : device.decisions;
    const deadline = Date.parse(device.deadline ?? "");
    const allDay = device.windows
      .map(spanOf)
      .some(([a, b]) => a <= Date.now() && b >= end);

    const marks = () => [
      timeAxis(hass, [start, end], [left, width], [TOP, bottom]),
      labels.map(
        ([y, text]) =>
          svg`<text x=${left - 6} y=${y + 4} text-anchor="end">${text}</text>`,
      ),
      level ? this.renderLevel(level, x, levelY, mark) : nothing,
      mark("price", "price", stepArea(prices, 0, x, priceY)),
      decisions.map((decision) => {
        const [from, to] = spanOf(decision);
        const during = pricesIn((each) => {
          const at = Date.parse(each.start);
          return at + SLICE > from && at < to;
        });
        const within = (index: number) =>
          Math.min(Math.max(x(index), time(from)), time(to));
        return mark(`${decision.action} tint`, "", stepArea(during, 0, within, priceY));
      }),
      mark(
        "line",
        "",
        stepLine(
          pricesIn((each) => !each.price_estimated),
          x,
          priceY,
        ),
      ),
      mark(
        "line estimated",
        "estimated",
        stepLine(
          pricesIn((each) => each.price_estimated),
          x,
          priceY,
        ),
      ),
      device.windows.map((each) => bar("window", allDay ? "" : "window", spanOf(each))),
      movable ? bar("may_move", "may_move", movable) : nothing,
      decisions.map((each) => bar(each.action, `legend_${each.action}`, spanOf(each))),
      start < deadline && deadline <= end
        ? mark("deadline", "deadline", `M${time(deadline)} ${track - 8}V${bottom + 3}`)
        : nothing,
    ];

    const summary = [
      this.text("timeline"),
      ...decisions.map((each) =>
        this.text("span", {
          what: this.text(`legend_${each.action}`),
          ...timesOf(hass, each.start, each.end),
        }),
      ),
    ];
    return html`<svg
        class="chart"
        height=${bottom + TIME_AXIS_HEIGHT}
        role="img"
        aria-label=${summary.join(" ")}
      >
        ${width ? marks() : nothing}
      </svg>
      <div class="legend" aria-hidden="true">
        ${[...legend]
          .reverse()
          .map(
            ([label, style]) => html`<span>${swatch(style)}${this.text(label)}</span>`,
          )}
        ${priced ? nothing : html`<span>${this.text("no_prices")}</span>`}
      </div>`;
  }

  private renderLevel(
    { current, predicted, lowest, highest, goal }: Level,
    x: Scale,
    y: Scale,
    mark: (style: string, label: string, d: string) => unknown,
  ) {
    const goalLabel = this.device.kind === "battery" ? "reserve" : "target";
    return [
      mark("band", "band", stepArea(highest, lowest, x, y)),
      goal === null
        ? nothing
        : mark("line goal", goalLabel, `M${x(0)} ${y(goal)}H${this.width.value}`),
      mark(
        "line level",
        this.device.charge ? "charge" : "temperature",
        line(predicted, x, y),
      ),
      current === null
        ? nothing
        : svg`<circle class="dot" cx=${x(0) + 2} cy=${y(current)} r="3.5"></circle>`,
    ];
  }

  private text(key: string, values?: Record<string, string>): string {
    return localize(this.hass, `device.${key}`, values);
  }

  static override styles = [chartStyles, timelineStyles];
}

function swatch(style: string): TemplateResult {
  const stroke = style === "deadline" ? "M6 0V10" : "M0 5H12";
  const d = style.includes("line") ? stroke : "M0 0H12V10H0Z";
  return html`<svg><path class=${style} d=${d}></path></svg>`;
}

/** From the earliest start to the latest end of a run that can still be moved. */
function movableSpan(device: Device): Span | undefined {
  const { offer, decisions, kind, deadline } = device;
  if (!offer || isHandsOff(device)) return undefined;
  const first = Date.parse(offer.earliest_start);
  const last = Date.parse(offer.latest_start);
  if (last === first) {
    // A charge that may be split offers every slice up to its deadline.
    return kind === "charger" && deadline ? [first, Date.parse(deadline)] : undefined;
  }
  const length = decisions
    .map(spanOf)
    .filter(([from]) => from < last + HOUR)
    .reduce((sum, [from, to]) => sum + to - from, 0);
  return [first, last + length];
}

/** A single run is shown close up, and all else for a day. */
function sliceCount(device: Device, start: number, movable?: Span): number {
  const single = device.kind === "appliance" || device.kind === "charger";
  const shown = single ? device.decisions : device.decisions.slice(0, 1);
  const ends = shown.map((each) => Date.parse(each.end));
  if (movable) ends.push(movable[1]);
  if (device.deadline && single) ends.push(Date.parse(device.deadline));
  const least = single && ends.length ? 6 * HOUR : DAY;
  return Math.ceil(Math.max(least, ...ends.map((end) => end + HOUR - start)) / SLICE);
}

function levelOf(hass: Hass, device: Device, count: number): Level | undefined {
  const { temperature, charge } = device;
  const current = (temperature ?? charge)?.current ?? null;
  const predicted = (temperature ?? charge)?.predicted?.slice(0, count + 1) ?? [];
  if (current === null && !predicted.length) return undefined;
  const lowest = temperature?.lowest.slice(0, count) ?? [];
  const highest = temperature?.highest.slice(0, count) ?? [];
  const [low, high] = extent([current, ...predicted, ...lowest, ...highest]);
  return {
    current,
    predicted,
    lowest,
    highest,
    goal: charge?.target ?? null,
    range: charge ? [0, 100] : [Math.floor(low - 0.1), Math.ceil(high + 0.1)],
    unit: charge ? "%" : hass.config.unit_system.temperature,
  };
}

define("loadflex-timeline", Timeline);
