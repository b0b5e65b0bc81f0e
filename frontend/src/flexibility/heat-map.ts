import { LitElement, css, html, nothing, svg } from "lit";
import { property, state } from "lit/decorators.js";
import { scale } from "../common/chart";
import { chartStyles } from "../common/chart-style";
import { TIME_AXIS_HEIGHT, timeAxis } from "../common/chart-time";
import { Width } from "../common/chart-width";
import { SLICE, formatNumber, formatPower, formatWhen } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import type { Activation, Flexibility } from "../common/types";

const LEFT = 48;
const ROW = 14;
/** So that a little can be told from nothing. */
const FAINTEST = 0.2;
const MOVES: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
  PageUp: [-4, 0],
  PageDown: [4, 0],
  Home: [-Infinity, 0],
  End: [Infinity, 0],
};

const within = (index: number, { length }: unknown[]) =>
  Math.max(0, Math.min(length - 1, Math.floor(index)));

const formatLength = (hass: Hass, minutes: number) =>
  formatNumber(hass, minutes % 60 ? minutes : minutes / 60, {
    style: "unit",
    unit: minutes % 60 ? "minute" : "hour",
  });

/** One direction of the matrix: starts across, durations upwards, power as colour. */
export class HeatMap extends LitElement {
  @property({ attribute: false }) hass!: Hass;
  @property({ attribute: false }) matrix!: Flexibility;
  @property() direction: Activation["direction"] = "up";
  @property({ type: Boolean }) firm = false;

  /** A time, so that the choice stays where it is when the matrix moves on. */
  @state() private start?: string;
  @state() private row = 0;

  private readonly width = new Width(this);

  private get column(): number {
    return Math.max(0, this.matrix.starts.indexOf(this.start ?? ""));
  }

  private text(key: string, values?: Record<string, string>): string {
    return localize(this.hass, `flexibility.${key}`, values);
  }

  private choose(column: number, row: number): void {
    const { starts, durations } = this.matrix;
    this.start = starts[within(column, starts)];
    this.row = within(row, durations);
  }

  private point = (event: PointerEvent): void => {
    const { starts, durations } = this.matrix;
    const box = (event.currentTarget as Element).getBoundingClientRect();
    this.choose(
      ((event.clientX - box.left - LEFT) / (box.width - LEFT)) * starts.length,
      durations.length - (event.clientY - box.top) / ROW,
    );
  };

  private leave = (event: PointerEvent): void => {
    if (event.pointerType === "mouse") this.choose(0, 0);
  };

  private press = (event: KeyboardEvent): void => {
    const move = MOVES[event.key];
    if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.choose(this.column + move[0], this.row + move[1]);
  };

  override render() {
    const { hass, matrix, direction } = this;
    // Both kinds of figure share a scale, so that they can be compared.
    const most = Math.max(...matrix[direction].flat(), ...this.firmPowers.flat());
    const title = html`<h3>${this.text(direction)}</h3>`;
    if (most <= 0) {
      return html`${title}
        <p>${this.text(`no_${direction}`)}</p>`;
    }
    const reading = this.reading();
    return html`<div class="top">
        ${title}
        <span class="key" aria-hidden="true">0<i></i>${formatPower(hass, most)}</span>
      </div>
      <p class="reading" aria-hidden="true">${reading}</p>
      <div
        class="plot"
        style="height:${matrix.durations.length * ROW + TIME_AXIS_HEIGHT}px"
        tabindex="0"
        role="slider"
        aria-label=${this.text("map_label", { title: this.text(direction) })}
        aria-valuemin="0"
        aria-valuemax=${matrix.starts.length - 1}
        aria-valuenow=${this.column}
        aria-valuetext=${reading}
        @pointerdown=${this.point}
        @pointermove=${this.point}
        @pointerleave=${this.leave}
        @keydown=${this.press}
      >
        ${this.width.value > LEFT ? this.draw(most) : nothing}
      </div>`;
  }

  private get firmPowers(): number[][] {
    return this.matrix[`firm_${this.direction}`];
  }

  private reading(): string {
    const { hass, matrix, direction, column, row } = this;
    const possible = matrix[direction][column]?.[row] ?? 0;
    const firm = this.firmPowers[column]?.[row] ?? 0;
    const [power, certain] = [formatPower(hass, possible), formatPower(hass, firm)];
    const sureness = firm <= 0 ? "unsure" : certain === power ? "sure" : "partly_sure";
    const values = {
      time: formatWhen(hass, matrix.starts[column] ?? Date.now()),
      length: formatLength(hass, matrix.durations[row] ?? 0),
      change: this.text(`${direction}_by`, { power }),
      certain,
    };
    return this.text(possible > 0 ? sureness : "no_room", values);
  }

  private draw(most: number) {
    const { hass, matrix } = this;
    const { starts, durations } = matrix;
    const [right, bottom] = [this.width.value, durations.length * ROW];
    const across = scale([0, starts.length], [LEFT, right]);
    const x = (column: number) => Math.round(across(column));
    const y = (row: number) => bottom - (row + 1) * ROW;
    const box = (column: number, row: number) =>
      `M${x(column)} ${y(row)}H${x(column + 1) - 1}v${ROW - 1}H${x(column)}Z`;
    const cells = (this.firm ? this.firmPowers : matrix[this.direction]).map(
      (powers, column) =>
        powers.map((kw, row) => {
          const opacity = kw > 0 ? FAINTEST + ((1 - FAINTEST) * kw) / most : 0.06;
          return svg`<path class=${kw > 0 ? "some" : "none"} d=${box(column, row)} fill-opacity=${opacity.toFixed(2)}></path>`;
        }),
    );
    const labels = durations.map((minutes, row) =>
      row % 2
        ? svg`<text x=${LEFT - 6} y=${y(row) + 11} text-anchor="end">${formatLength(hass, minutes)}</text>`
        : nothing,
    );
    const first = Date.parse(starts[0] ?? "");
    const period = [first, first + starts.length * SLICE] as const;
    return html`<svg
      class="chart"
      height=${bottom + TIME_AXIS_HEIGHT}
      aria-hidden="true"
    >
      ${timeAxis(hass, period, [LEFT, right], [bottom, bottom + 4])}${labels}${cells}
      <path class="cursor" d=${box(this.column, this.row)}></path>
    </svg>`;
  }

  static override styles = [
    chartStyles,
    css`
      :host {
        display: flex;
        flex-direction: column;
        min-width: 0;
        --heat: var(--energy-non-fossil-color, #0f9d58);
      }
      :host([direction="down"]) {
        --heat: var(--energy-grid-consumption-color, #488fc2);
      }
      .top,
      .key {
        display: flex;
        align-items: center;
        justify-content: space-between;
        gap: 6px;
      }
      h3 {
        margin: 0;
        font-size: 16px;
        font-weight: 500;
      }
      p {
        margin: 2px 0 6px;
        color: var(--secondary-text-color);
        line-height: 20px;
      }
      /* Two lines, so that the map does not move under the pointer. */
      .reading {
        flex: 1;
        min-height: 40px;
      }
      .key {
        color: var(--secondary-text-color);
        font-size: 12px;
        white-space: nowrap;
        direction: ltr;
      }
      i {
        width: 40px;
        height: 8px;
        border-radius: 4px;
        background: var(--heat);
        -webkit-mask: linear-gradient(90deg, #0002, #000);
        mask: linear-gradient(90deg, #0002, #000);
      }
      .plot {
        border-radius: 4px;
        touch-action: pan-y pinch-zoom;
        user-select: none;
        -webkit-user-select: none;
      }
      .plot:focus-visible {
        outline: 2px solid var(--primary-color);
        outline-offset: 4px;
      }
      .some {
        fill: var(--heat);
      }
      .none {
        fill: var(--primary-text-color);
      }
      .cursor {
        fill: none;
        stroke: var(--primary-text-color);
        stroke-width: 1.5;
      }
    `,
  ];
}
