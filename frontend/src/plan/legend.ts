import { LitElement, css, html, nothing } from "lit";
import { property, state } from "lit/decorators.js";
import { extent } from "../common/chart";
import { Width } from "../common/chart-width";
import { formatPower } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import { throughput } from "./model";
import type { Series } from "./model";
import { swatch, swatchStyles } from "./swatch";

const COLUMN = 136;
const GAP = 8;

/** Names the series. Fires `toggle` and `emphasize` with a series' id. */
export class PlanLegend extends LitElement {
  @property({ attribute: false }) hass!: Hass;
  @property({ attribute: false }) series: Series[] = [];
  @property({ attribute: false }) shown: Series[] = [];

  @state() private expanded = false;

  private readonly width = new Width(this);

  private tell(type: string, id?: string): void {
    this.dispatchEvent(new CustomEvent(type, { detail: id }));
  }

  private expand(): void {
    this.expanded = !this.expanded;
  }

  override render() {
    const { hass, expanded } = this;
    const devices = this.series
      .filter(({ device }) => device)
      .sort((a, b) => throughput(b) - throughput(a));
    const entries = [...this.series.filter(({ device }) => !device), ...devices];
    const columns = Math.floor((this.width.value + GAP) / (COLUMN + GAP));
    const room = Math.max(10, columns * 3);
    const folds = entries.length > room;
    const listed = folds && !expanded ? entries.slice(0, room - 1) : entries;
    const count = entries.length - listed.length;
    return html`<div role="group" aria-label=${localize(hass, "plan.legend_label")}>
      ${listed.map((series) => this.renderEntry(series))}
      ${
        folds
          ? html`<button class="more" aria-expanded=${expanded} @click=${this.expand}>
              ${swatch()}
              ${localize(hass, expanded ? "plan.fewer" : "plan.more_devices", { count })}
            </button>`
          : nothing
      }
    </div>`;
  }

  private renderEntry(series: Series) {
    const { id, name, kw } = series;
    const [least, most] = extent(kw);
    // A limit far above the plan is off the chart, so its value stands here.
    const value = id === "limit" && least === most ? formatPower(this.hass, most) : "";
    return html`<button
      title=${name}
      aria-pressed=${this.shown.includes(series)}
      @click=${() => {
        this.tell("toggle", id);
      }}
      @pointerenter=${({ pointerType }: PointerEvent) => {
        if (pointerType === "mouse") this.tell("emphasize", id);
      }}
      @pointerleave=${() => {
        this.tell("emphasize");
      }}
    >
      ${swatch(series)}<span class="name">${name} ${value}</span>
    </button>`;
  }

  static override styles = [
    swatchStyles,
    css`
      :host {
        display: block;
      }
      div {
        display: grid;
        grid-template-columns: repeat(auto-fill, minmax(${COLUMN}px, 1fr));
        column-gap: ${GAP}px;
        margin-top: 8px;
      }
      button {
        display: flex;
        align-items: center;
        gap: 6px;
        height: 28px;
        padding: 0;
        border: 0;
        border-radius: 4px;
        background: none;
        color: var(--primary-text-color);
        font: inherit;
        font-size: 12px;
        cursor: pointer;
      }
      button:focus-visible {
        outline: 2px solid var(--primary-color);
      }
      [aria-pressed="false"] {
        color: var(--secondary-text-color);
        text-decoration: line-through;
      }
      [aria-pressed="false"] i {
        opacity: 0.25;
      }
      .more {
        color: var(--primary-color);
        font-weight: 500;
      }
    `,
  ];
}
