import { LitElement, html, nothing, svg } from "lit";
import { property } from "lit/decorators.js";
import { extent, line, scale, stepArea, stepLine } from "../common/chart";
import type { Scale, Span } from "../common/chart";
import { chartStyles } from "../common/chart-style";
import { TIME_AXIS_HEIGHT, timeAxis } from "../common/chart-time";
import { Width } from "../common/chart-width";
import { SLICE, formatMoney, formatNumber } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import { define } from "../common/register";
import type { Decision, Device, Slice } from "../common/types";
import { isHandsOff, timesOf, verbOf } from "./sentence";
import { timelineStyles } from "./styles";
import { deadlineOf, levelOf, movableSpan, sliceCount, spanOf } from "./timeline-data";
import type { Level } from "./timeline-data";

const LEVEL_TOP = 6;
const LEVEL_BOTTOM = 62;
const GAP = 18;
const PRICE_HEIGHT = 44;
const TRACK_HEIGHT = 8;
const LINE_HEIGHT = 13;
const CHARACTER_WIDTH = 6.6;

/** When a device may run and will run, over the price. */
class Timeline extends LitElement {
  @property({ attribute: false }) hass!: Hass;
  @property({ attribute: false }) device!: Device;
  @property({ attribute: false }) slices: Slice[] = [];

  private readonly width = new Width(this);
  /** Each mark enters its label and style, so that only what is drawn is named. */
  private readonly legend = new Map<string, string>();

  private get decisions(): Decision[] {
    return isHandsOff(this.device) ? [] : this.device.decisions;
  }

  override render() {
    const { hass, device } = this;
    const start = Date.parse(this.slices[0]?.start ?? "");
    const slices = this.slices.slice(0, sliceCount(device, start));
    const period: Span = [start, start + slices.length * SLICE];
    const level = levelOf(hass, device, slices.length);
    const priced = slices.some(({ price }) => price !== null);
    const prices = extent([0, ...slices.map(({ price }) => price)]);

    const priceTop = level ? LEVEL_BOTTOM + GAP : LEVEL_TOP;
    const priceBottom = priceTop + (priced ? PRICE_HEIGHT : 0);
    const bottom = priceBottom + 4 + TRACK_HEIGHT;
    const priceY = scale(prices, [priceBottom, priceTop]);
    const levelY = scale(level?.range ?? [0, 1], [LEVEL_BOTTOM, LEVEL_TOP]);

    const labels = new Map<number, string>();
    const label = (y: number, text: string) => {
      const free = [...labels.keys()].every((at) => Math.abs(at - y) >= LINE_HEIGHT);
      if (free) labels.set(y, text);
    };
    level?.labelled.forEach((value) => {
      label(levelY(value), formatNumber(hass, value) + level.unit);
    });
    for (const price of priced ? prices : [])
      label(priceY(price), formatMoney(hass, price));
    const widths = [...labels.values()].map((x) => x.length * CHARACTER_WIDTH + 6);
    const left = Math.max(0, ...widths);
    const across: Span = [left, Math.max(this.width.value, left + 1)];
    const x = scale([0, slices.length], across);

    this.legend.clear();
    const track = this.renderTrack(period, scale(period, across), bottom);
    const marks = [
      timeAxis(hass, period, across, [LEVEL_TOP, bottom]),
      [...labels].map(
        ([y, text]) =>
          svg`<text x=${left - 6} y=${y + 4} text-anchor="end">${text}</text>`,
      ),
      level ? this.renderLevel(level, x, levelY) : nothing,
      this.renderPrices(slices, x, priceY),
      track,
    ];
    return html`<svg
        class="chart"
        height=${bottom + TIME_AXIS_HEIGHT}
        role="img"
        aria-label=${this.summary(period)}
      >
        ${this.width.value ? marks : nothing}
      </svg>
      <div class="legend" aria-hidden="true">
        ${[...this.legend].map(
          ([key, style]) => html`<span>${swatch(style)}${this.text(key)}</span>`,
        )}
        ${priced ? nothing : html`<span>${this.text("no_prices")}</span>`}
        ${device.temperature?.predicted === null && level ? html`<span>${this.text("no_forecast")}</span>` : nothing}
      </div>`;
  }

  private renderLevel(level: Level, x: Scale, y: Scale) {
    const { current, predicted, lowest, highest, goal } = level;
    const goalLine = goal === null ? "" : `M${x(0)} ${y(goal)}H${this.width.value}`;
    return [
      this.path("band", stepArea(highest, lowest, x, y), "band"),
      this.path(
        "line goal",
        goalLine,
        this.device.kind === "battery" ? "reserve" : "target",
      ),
      this.path("line level", line(predicted, x, y)),
      current === null
        ? nothing
        : svg`<circle class="dot" cx=${x(0) + 2} cy=${y(current)} r="3.5"></circle>`,
    ];
  }

  private renderPrices(slices: Slice[], x: Scale, y: Scale) {
    const start = Date.parse(slices[0]?.start ?? "");
    const prices = (test: (slice: Slice, index: number) => boolean) =>
      slices.map((slice, index) => (test(slice, index) ? slice.price : null));
    const tint = (decision: Decision) => {
      const [from = 0, to = 0] = spanOf(decision).map((at) => (at - start) / SLICE);
      const during = prices((_, index) => index + 1 > from && index < to);
      const within = (index: number) => x(Math.min(Math.max(index, from), to));
      return this.path(`${decision.action} tint`, stepArea(during, 0, within, y));
    };
    return [
      this.path(
        "price",
        stepArea(
          prices(() => true),
          0,
          x,
          y,
        ),
      ),
      this.decisions.map(tint),
      this.path(
        "line",
        stepLine(
          prices((each) => !each.price_estimated),
          x,
          y,
        ),
        "price",
      ),
      this.path(
        "line estimated",
        stepLine(
          prices((each) => each.price_estimated),
          x,
          y,
        ),
        "estimated",
      ),
    ];
  }

  private renderTrack([start, end]: Span, x: Scale, bottom: number) {
    const { device } = this;
    const top = bottom - TRACK_HEIGHT;
    const bar = (style: string, [from, to]: Span, label?: string) => {
      if (to <= start || from >= end) return nothing;
      if (label) this.legend.set(label, style);
      const left = x(Math.max(from, start));
      const width = Math.max(x(Math.min(to, end)) - left, 3);
      return svg`<rect class=${style} x=${left} y=${top} width=${width} height=${TRACK_HEIGHT} rx="4"></rect>`;
    };
    const planned = this.decisions.map((each) =>
      bar(each.action, spanOf(each), `legend_${verbOf(device, each.action)}`),
    );
    const movable = movableSpan(device);
    const range = movable ? bar("may_move", movable, "may_move") : nothing;
    const windows = device.windows.map(spanOf);
    const allDay = windows.some(([from, to]) => from < start + SLICE && to >= end);
    const deadline = deadlineOf(device) ?? start;
    const due = start < deadline && deadline <= end;
    return [
      windows.map((each) => bar("window", each, allDay ? undefined : "window")),
      range,
      planned,
      this.path(
        "line deadline",
        due ? `M${x(deadline)} ${top - 6}V${bottom + 3}` : "",
        "deadline",
      ),
    ];
  }

  private path(style: string, d: string, label?: string) {
    if (!d) return nothing;
    if (label) this.legend.set(label, style);
    return svg`<path class=${style} d=${d}></path>`;
  }

  private summary([, end]: Span): string {
    const steps = this.decisions
      .filter(({ start }) => Date.parse(start) < end)
      .map((each) =>
        this.text("span", {
          what: this.text(`legend_${verbOf(this.device, each.action)}`),
          ...timesOf(this.hass, each.start, each.end),
        }),
      );
    return [this.text("timeline"), ...steps].join(" ");
  }

  private text(key: string, values?: Record<string, string>): string {
    return localize(this.hass, `device.${key}`, values);
  }

  static override styles = [chartStyles, timelineStyles];
}

function swatch(style: string) {
  const stroke = style.endsWith("deadline") ? "M6 0V10" : "M0 5H12";
  const d = style.startsWith("line") ? stroke : "M0 0H12V10H0Z";
  return html`<svg><path class=${style} d=${d}></path></svg>`;
}

define("loadflex-timeline", Timeline);
