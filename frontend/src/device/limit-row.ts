import type { HassEntityState } from "home-assistant-js-websocket";
import { LitElement, html, noChange, nothing } from "lit";
import { property, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { formatNumber } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import { define } from "../common/register";
import type { Device } from "../common/types";
import { act } from "./action";
import { attributesOf, choicesOf } from "./choices";
import { SWITCH_OF } from "./limits";
import { rowStyles } from "./styles";

const KEYS_SETTLE_MS = 1000;

/** One limit of a device, edited in place. */
class LimitRow extends LitElement {
  @property({ attribute: false }) hass!: Hass;
  @property({ attribute: false }) device!: Device;
  @property() key = "";

  /** What the user has entered, until Home Assistant has answered. */
  @state() private draft?: string;
  @state() private refusal = "";
  private byKeys = false;
  private timer?: number;

  private entity(key = ""): HassEntityState | undefined {
    return this.hass.states[this.device.entities[key] ?? ""];
  }

  private nameOf(key: string): string {
    const domain = this.device.entities[key]?.split(".")[0] ?? "";
    return this.hass.localize(`component.loadflex.entity.${domain}.${key}.name`);
  }

  override render() {
    const { hass, key } = this;
    const entity = this.entity(key);
    if (!entity) return nothing;
    const isSwitch = entity.entity_id.startsWith("switch.");
    const switchKey = isSwitch ? key : SWITCH_OF[key];
    const off = this.entity(switchKey)?.state === "off";
    const name = this.nameOf(key === "hot_cycle_temperature" ? "use_hot_cycle" : key);
    const hintKey = `device.hint_${key === "mode" ? entity.state : key}`;
    const hint = localize(hass, hintKey);
    return html`<div class="row">
        <span class="name">
          ${name} ${hint === hintKey ? nothing : html`<small>${hint}</small>`}
        </span>
        ${isSwitch ? nothing : this.renderValue(entity, off)}
        ${switchKey ? this.renderSwitch(switchKey) : nothing}
      </div>
      ${this.refusal ? html`<p role="alert">${this.refusal}</p>` : nothing}`;
  }

  private renderSwitch(key: string) {
    const entity = this.entity(key);
    if (!entity) return nothing;
    if (!this.device.controllable.includes(key) || !hasValue(entity)) {
      return key === this.key || entity.state === "off"
        ? html`<span>${this.hass.formatEntityState(entity)}</span>`
        : nothing;
    }
    const on = entity.state === "on";
    return html`<button
      role="switch"
      aria-checked=${on}
      aria-label=${this.nameOf(key)}
      @click=${async () => {
        this.refusal = await act(
          this.hass,
          entity.entity_id,
          on ? "turn_off" : "turn_on",
        );
      }}
    ></button>`;
  }

  // It can be set while its switch is off, since turning on acts on it at once.
  private renderValue(entity: HassEntityState, off: boolean) {
    const { hass, key } = this;
    if (!hasValue(entity)) return html`<span>${hass.formatEntityState(entity)}</span>`;
    const choices = choicesOf(hass, entity);
    const isNumber = entity.entity_id.startsWith("number.");
    const value =
      this.draft ?? (isNumber ? String(Number(entity.state)) : entity.state);
    if (!this.device.controllable.includes(key)) {
      const label = choices?.find(([each]) => each === value)?.[1];
      return off
        ? nothing
        : html`<span>${label ?? hass.formatEntityState(entity)}</span>`;
    }
    const { min, max, step, unit_of_measurement: unit } = attributesOf(entity);
    return html`<label
      class="field ${off ? "off" : ""} ${choices ? "" : "number"}"
      @keydown=${() => (this.byKeys = true)}
      @pointerdown=${() => (this.byKeys = false)}
      @input=${this.enter}
      @change=${this.change}
      @focusout=${this.leave}
    >
      ${
        choices
          ? html`<select aria-label=${this.nameOf(key)}>
              ${choices.map(
                ([each, label]) =>
                  html`<option value=${each} .selected=${live(each === value)}>
                    ${label}
                  </option>`,
              )}
            </select>`
          : html`<input
                type="number"
                required
                aria-label="${this.nameOf(key)} (${unit})"
                min=${min}
                max=${max}
                step=${step}
                .value=${this.draft === undefined ? live(value) : noChange}
              />${unit}`
      }
    </label>`;
  }

  private enter(event: Event): void {
    clearTimeout(this.timer);
    this.draft = (event.target as HTMLInputElement).value;
  }

  private leave(): void {
    if (this.draft !== undefined) void this.send(this.draft);
  }

  // Arrow keys pass through values that could each start a held machine.
  private change(event: Event): void {
    this.enter(event);
    this.timer = window.setTimeout(
      () => {
        this.leave();
      },
      this.byKeys ? KEYS_SETTLE_MS : 0,
    );
  }

  private async send(value: string): Promise<void> {
    clearTimeout(this.timer);
    const entity = this.entity(this.key);
    if (entity) this.refusal = await this.set(entity, value);
    if (this.draft === value) this.draft = undefined;
  }

  private async set(entity: HassEntityState, value: string): Promise<string> {
    const { hass } = this;
    const id = entity.entity_id;
    if (id.startsWith("time.")) return act(hass, id, "set_value", { time: value });
    if (id.startsWith("select.")) {
      return act(hass, id, "select_option", { option: value });
    }
    const { min, max } = attributesOf(entity);
    const number = parseFloat(value);
    if (min <= number && number <= max) {
      return act(hass, id, "set_value", { value: number });
    }
    return localize(hass, "device.out_of_range", {
      name: this.nameOf(this.key),
      least: formatNumber(hass, min),
      most: formatNumber(hass, max),
    });
  }

  static override styles = rowStyles;
}

const hasValue = ({ state }: HassEntityState) =>
  state !== "unavailable" && state !== "unknown";

define("loadflex-limit-row", LimitRow);
