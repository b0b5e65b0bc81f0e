import { html, nothing } from "lit";
import { state } from "lit/decorators.js";
import { LoadFlexCard } from "../common/card";
import type { CardConfig, Hass } from "../common/hass";
import { headerStyles } from "../common/header-style";
import { localize } from "../common/localize";
import { Subscription } from "../common/subscription";
import type { Flexibility, FlexibilityEvent, Home, Snapshot } from "../common/types";
import { activationRows, offerRows } from "./rows";
import type { Row } from "./rows";
import { styles } from "./styles";

interface FlexibilityConfig extends CardConfig {
  title?: string;
}

const TOTALS = ["savings", "reward", "offered_flexibility", "activated_flexibility"];
const FIRST_ROWS = 4;

export class FlexibilityCard extends LoadFlexCard<FlexibilityConfig> {
  @state() private firm = false;
  @state() private unfolded: Record<string, boolean> = {};

  private readonly event = new Subscription<FlexibilityEvent>(
    this,
    "loadflex/subscribe_flexibility",
  );

  static getConfigForm() {
    return {
      schema: [{ name: "title", selector: { text: {} } }],
      computeLabel: () => localize(undefined, "flexibility.option_title"),
    };
  }

  static getStubConfig() {
    return {};
  }

  getCardSize(): number {
    return 14;
  }

  getGridOptions() {
    return { columns: "full", min_columns: 12 };
  }

  override setConfig(config: FlexibilityConfig): void {
    if (typeof (config.title ?? "") !== "string") {
      throw new Error(localize(undefined, "flexibility.bad_title"));
    }
    super.setConfig(config);
  }

  protected renderHome(
    hass: Hass,
    config: FlexibilityConfig,
    { home, devices }: Snapshot & { home: Home },
  ) {
    const matrix = this.event.value?.flexibility;
    const activations = activationRows(hass, matrix?.activations ?? []);
    const notice = this.noticeOf(home, devices.length);
    const shown = notice ? undefined : matrix;
    return html`<header>
        <h2>${config.title ?? this.text("flexibility.title")}</h2>
        ${shown ? this.renderChoice() : nothing}
      </header>
      ${shown ? this.renderMaps(hass, shown) : this.notice(notice ?? "common.loading")}
      ${this.renderList("activations", activations)}
      ${this.renderList("offers", offerRows(hass, devices))}
      ${this.renderTotals(hass, home)}`;
  }

  /** Why there are no maps, unless they are on their way. */
  private noticeOf({ enabled, entities }: Home, devices: number): string | undefined {
    const readable = "flexibility_up" in entities && "flexibility_down" in entities;
    if (this.event.value?.flexibility === null && !readable) {
      return "flexibility.not_allowed";
    }
    if (!enabled) return "flexibility.disabled";
    if (!devices && this.hass?.user?.is_admin) return "flexibility.no_devices";
    return undefined;
  }

  private renderChoice() {
    const label = this.text("flexibility.show");
    return html`<div class="choice" role="group" aria-label=${label}>
      ${[false, true].map(
        (firm) =>
          html`<button
            aria-pressed=${firm === this.firm}
            @click=${() => (this.firm = firm)}
          >
            ${this.text(firm ? "flexibility.firm" : "flexibility.possible")}
          </button>`,
      )}
    </div>`;
  }

  private renderMaps(hass: Hass, matrix: Flexibility) {
    return html`<p class="notice">${this.text("flexibility.introduction")}</p>
      <div class="columns">
        ${["up", "down"].map(
          (direction) =>
            html`<loadflex-heat-map
              direction=${direction}
              .hass=${hass}
              .matrix=${matrix}
              .firm=${this.firm}
            ></loadflex-heat-map>`,
        )}
      </div>`;
  }

  private renderList(key: string, rows: Row[]) {
    if (!rows.length) return nothing;
    const unfolded = this.unfolded[key] ?? false;
    const fold = () => (this.unfolded = { ...this.unfolded, [key]: !unfolded });
    const action = unfolded ? "flexibility.show_fewer" : "flexibility.show_all";
    return html`<section aria-labelledby=${key}>
      <h3 id=${key}>${this.text(`flexibility.${key}`)}</h3>
      <ul class="columns">
        ${(unfolded ? rows : rows.slice(0, FIRST_ROWS)).map(
          ({ title, detail, note, live }) =>
            html`<li>
              <span class="name">${title}</span>
              ${note && html`<span class=${live ? "note live" : "note"}>${note}</span>`}
              <span class="detail">${detail}</span>
            </li>`,
        )}
      </ul>
      ${
        rows.length > FIRST_ROWS
          ? html`<button class="fold" aria-expanded=${unfolded} @click=${fold}>
              ${this.text(action, { count: rows.length })}
            </button>`
          : nothing
      }
    </section>`;
  }

  private renderTotals(hass: Hass, home: Home) {
    const totals = TOTALS.flatMap((key) => {
      const entity = hass.states[home.entities[key] ?? ""];
      if (!entity) return [];
      const open = () => {
        const detail = { entityId: entity.entity_id };
        this.dispatchEvent(
          new CustomEvent("hass-more-info", { detail, bubbles: true, composed: true }),
        );
      };
      return html`<button @click=${open}>
        <b>${hass.formatEntityState(entity)}</b>
        ${this.text(`flexibility.${key}`)}
      </button>`;
    });
    return totals.length ? html`<footer>${totals}</footer>` : nothing;
  }

  static override styles = [LoadFlexCard.styles, headerStyles, styles];
}
