import { LitElement, css, html, nothing, svg } from "lit";
import type { PropertyValues } from "lit";
import { property, state } from "lit/decorators.js";
import { chartStyles } from "../common/chart-style";
import { Width } from "../common/chart-width";
import { SLICE } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import { detailsOf, spoken } from "./details";
import type { Details } from "./details";
import { draw, drawingStyles, layOut } from "./drawing";
import type { Layout } from "./drawing";
import type { Plan, Series } from "./model";
import { swatch, swatchStyles } from "./swatch";

const DETAILS_WIDTH = 260;
/** The details keep this far from the cursor, and may reach as far into the padding. */
const MARGIN = 10;
const KEY_STEPS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -4,
  PageUp: 4,
  Home: -Infinity,
  End: Infinity,
};

/** The chart, with a cursor that a mouse, a finger or the keys move along it. */
export class PlanChart extends LitElement {
  @property({ attribute: false }) hass!: Hass;
  @property({ attribute: false }) plan!: Plan;
  @property({ attribute: false }) shown: Series[] = [];
  @property({ attribute: false }) emphasis?: string;

  /** A time and not an index, so that the cursor stays put as the plan moves on. */
  @state() private cursor?: number;

  private readonly width = new Width(this);
  private layout?: Layout;
  private drawing: unknown;

  override connectedCallback(): void {
    super.connectedCallback();
    window.addEventListener("pointerdown", this.pressAnywhere);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    window.removeEventListener("pointerdown", this.pressAnywhere);
  }

  override willUpdate(changed: PropertyValues): void {
    const { hass, plan, shown, width } = this;
    const onlyCursor = changed.size === 1 && changed.has("cursor");
    if (onlyCursor || !width.value) return;
    this.layout = layOut(hass, plan, shown, width.value);
    this.drawing = draw(hass, plan, shown, this.layout, this.emphasis);
  }

  private get index(): number | undefined {
    if (this.cursor === undefined) return undefined;
    return this.within((this.cursor - this.plan.period[0]) / SLICE);
  }

  private within(index: number): number {
    return Math.max(0, Math.min(Math.floor(index), this.plan.slices.length - 1));
  }

  private moveTo(index: number): void {
    this.cursor = this.plan.period[0] + this.within(index) * SLICE;
  }

  private point(event: PointerEvent): void {
    if (!this.layout) return;
    const [left, right] = this.layout.across;
    const box = this.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * this.width.value;
    this.moveTo(((x - left) / (right - left)) * this.plan.slices.length);
  }

  private leave(event: PointerEvent): void {
    // A finger hides what it points at, so the details stay when it lifts.
    if (event.pointerType === "mouse") this.close();
  }

  private readonly pressAnywhere = (event: Event) => {
    if (!event.composedPath().includes(this)) this.close();
  };

  private enter(event: FocusEvent): void {
    const byKeys = (event.target as Element).matches(":focus-visible");
    if (byKeys) this.moveTo(this.index ?? 0);
  }

  private press(event: KeyboardEvent): void {
    const step = KEY_STEPS[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (step) this.moveTo((this.index ?? 0) + step);
    else if (event.key === "Escape" && this.cursor !== undefined) this.close();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  private close(): void {
    this.cursor = undefined;
  }

  override render() {
    const { hass, plan, layout, index } = this;
    if (!layout) return nothing;
    const details = detailsOf(hass, plan, index ?? 0);
    const { x, down } = layout;
    return html`<div
        class="plot"
        role="slider"
        tabindex="0"
        aria-label=${localize(hass, "plan.chart_label")}
        aria-valuemin="0"
        aria-valuemax=${plan.slices.length - 1}
        aria-valuenow=${index ?? 0}
        aria-valuetext=${spoken(details)}
        @pointerdown=${this.point}
        @pointermove=${this.point}
        @pointerleave=${this.leave}
        @pointercancel=${this.close}
        @focus=${this.enter}
        @blur=${this.close}
        @keydown=${this.press}
      >
        <svg class="chart" height=${layout.height} aria-hidden="true">
          ${this.drawing}
          ${
            index === undefined
              ? nothing
              : svg`<path class="cursor" d="M${x(index)} ${down[0]}H${x(index + 1)}V${down[1]}H${x(index)}Z"></path>`
          }
        </svg>
      </div>
      ${index === undefined ? nothing : this.renderDetails(details, x(index + 0.5))}`;
  }

  private renderDetails({ heading, groups }: Details, at: number) {
    const width = this.width.value;
    const [side, from] = at > width / 2 ? ["right", width - at] : ["left", at];
    const room = Math.min(width - from, DETAILS_WIDTH);
    const place = `${side}:${from + MARGIN}px;max-width:${room}px`;
    return html`<div class="details" aria-hidden="true" style=${place}>
      <b>${heading}</b>
      ${groups.map(
        (rows) =>
          html`<section>
            ${rows.map(
              ({ name, value, note, series }) =>
                html`<p>
                    ${rows.some((row) => row.series) ? swatch(series) : nothing}
                    <span class="name">${name}</span>
                    <span class="value">${value}</span>
                  </p>
                  ${note ? html`<small>${note}</small>` : nothing}`,
            )}
          </section>`,
      )}
    </div>`;
  }

  static override styles = [
    chartStyles,
    drawingStyles,
    swatchStyles,
    css`
      :host {
        display: block;
        position: relative;
      }
      .plot {
        border-radius: 4px;
        outline: none;
        touch-action: pan-y pinch-zoom;
        user-select: none;
        -webkit-user-select: none;
        -webkit-tap-highlight-color: transparent;
      }
      .plot:focus-visible {
        outline: 2px solid var(--primary-color);
        outline-offset: 4px;
      }
      .cursor {
        fill: var(--primary-text-color);
        opacity: 0.2;
      }
      .details {
        position: absolute;
        top: 0;
        z-index: 1;
        box-sizing: border-box;
        width: max-content;
        padding: 6px 8px;
        border: 1px solid var(--divider-color);
        border-radius: 8px;
        background: var(--card-background-color);
        box-shadow: 0 2px 8px #0003;
        font-size: 12px;
        line-height: 20px;
        pointer-events: none;
      }
      b {
        font-weight: 500;
      }
      section + section {
        margin-top: 4px;
        padding-top: 4px;
        border-top: 1px solid var(--divider-color);
      }
      p {
        display: flex;
        align-items: center;
        gap: 6px;
        margin: 0;
      }
      .value {
        margin-inline-start: auto;
        font-variant-numeric: tabular-nums;
        white-space: nowrap;
      }
      small {
        display: block;
        margin: -2px 0 2px;
        padding-inline-start: 18px;
        color: var(--secondary-text-color);
        font-size: 11px;
        line-height: 14px;
      }
    `,
  ];
}
