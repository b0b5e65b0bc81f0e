import { css, html, nothing } from "lit";
import { state } from "lit/decorators.js";
import { LoadFlexCard } from "../common/card";
import type { Hass } from "../common/hass";
import { headerStyles } from "../common/header-style";
import type { Home, Snapshot } from "../common/types";
import { DEFAULT_HOURS, MOST_HOURS, checkConfig, configForm } from "./config";
import type { PlanConfig } from "./config";
import { planOf } from "./model";
import type { Plan } from "./model";

/** The next one or two days: prices, the sun, and what each device will draw. */
export class PlanCard extends LoadFlexCard<PlanConfig> {
  @state() private hours = DEFAULT_HOURS;
  @state() private hiddenSeries: string[] = [];
  @state() private emphasis?: string;

  static getConfigForm = configForm;

  static getStubConfig() {
    return {};
  }

  getCardSize(): number {
    return 9;
  }

  getGridOptions() {
    return { columns: "full", min_columns: 9 };
  }

  override setConfig(config: PlanConfig): void {
    checkConfig(config);
    super.setConfig(config);
    this.hours = config.hours ?? DEFAULT_HOURS;
  }

  private toggle({ detail: id }: CustomEvent<string>): void {
    const others = this.hiddenSeries.filter((each) => each !== id);
    this.hiddenSeries = this.hiddenSeries.includes(id) ? others : [...others, id];
  }

  private emphasize({ detail: id }: CustomEvent<string | null>): void {
    this.emphasis = id ?? undefined;
  }

  protected renderHome(
    hass: Hass,
    config: PlanConfig,
    snapshot: Snapshot & { home: Home },
  ) {
    const plan = planOf(snapshot, Date.now(), this.hours, (key) => this.text(key));
    const priced = plan?.slices.some(({ price }) => price != null);
    const drawn = plan && (priced || plan.series.length > 0);
    const notice = noticeOf(snapshot, plan, priced);
    return html`<header>
        <h2>${config.title ?? this.text("plan.title")}</h2>
        ${drawn ? this.renderSpans(config) : nothing}
      </header>
      ${notice ? this.notice(notice) : nothing}
      ${drawn ? this.renderPlan(hass, plan) : nothing}`;
  }

  private renderSpans({ hours }: PlanConfig) {
    const short = hours && hours < MOST_HOURS ? hours : DEFAULT_HOURS;
    return html`<div
      class="choice"
      role="group"
      aria-label=${this.text("plan.option_hours")}
    >
      ${[short, MOST_HOURS].map(
        (span) =>
          html`<button
            aria-pressed=${span === this.hours}
            @click=${() => (this.hours = span)}
          >
            ${this.text("plan.hours", { hours: span })}
          </button>`,
      )}
    </div>`;
  }

  private renderPlan(hass: Hass, plan: Plan) {
    const shown = plan.series.filter(({ id }) => !this.hiddenSeries.includes(id));
    return html`<loadflex-plan-chart
        .hass=${hass}
        .plan=${plan}
        .shown=${shown}
        .emphasis=${shown.find(({ id }) => id === this.emphasis)?.id}
      ></loadflex-plan-chart>
      <loadflex-plan-legend
        .hass=${hass}
        .series=${plan.series}
        .shown=${shown}
        @toggle=${this.toggle}
        @emphasize=${this.emphasize}
      ></loadflex-plan-legend>`;
  }

  static override styles = [
    LoadFlexCard.styles,
    headerStyles,
    css`
      .notice:not(:last-child) {
        margin-bottom: 12px;
      }
    `,
  ];
}

/** Why there is less to see than usual. */
function noticeOf(snapshot: Snapshot & { home: Home }, plan?: Plan, priced?: boolean) {
  if (!snapshot.slices.length) return "plan.not_allowed";
  if (!plan) return "common.loading";
  if (!snapshot.home.enabled) return "plan.disabled";
  if (!priced) return "plan.no_prices";
  const planned = plan.series.some(({ device, id }) => device ?? id === "unlisted");
  if (planned) return undefined;
  return snapshot.devices.length ? "plan.nothing_planned" : "plan.no_devices";
}
