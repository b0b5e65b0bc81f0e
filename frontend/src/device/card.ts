import { html, nothing } from "lit";
import type { TemplateResult } from "lit";
import { state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import { LoadFlexCard } from "../common/card";
import { SLICE, formatNumber, formatTemperature } from "../common/format";
import type { CardConfig, Hass } from "../common/hass";
import { localize } from "../common/localize";
import type { Device, Snapshot } from "../common/types";
import { act } from "./action";
import { formatDuration } from "./choices";
import { iconOf, toneOf } from "./icons";
import "./limit-row";
import { limitsOf } from "./limits";
import { describe, isHandsOff } from "./sentence";
import { cardStyles } from "./styles";
import "./timeline";

interface Config extends CardConfig {
  device_id?: string;
  hide_limits?: boolean;
}

const HELD = ["waiting", "scheduled", "interrupted"];

/** What one device is doing and why, with Run now and its limits. */
export class DeviceCard extends LoadFlexCard<Config> {
  @state() private unfolded = false;
  /** The last press of Run now, which counts until the status changes. */
  @state() private press?: { at: number; status: string; refusal: string };
  private modeFirst?: boolean;

  static getStubConfig(hass: Hass): Omit<Config, "type"> {
    const button = Object.values(hass.entities).find(
      (each) => each.platform === "loadflex" && each.translation_key === "run_now",
    );
    return { device_id: button?.device_id ?? "" };
  }

  static getConfigForm() {
    // The home and its links are devices too, but have no button.
    const device = {
      filter: { integration: "loadflex" },
      entity: { integration: "loadflex", domain: "button" },
    };
    return {
      schema: [
        { name: "device_id", required: true, selector: { device } },
        { name: "hide_limits", selector: { boolean: {} } },
      ],
      computeLabel: ({ name }: { name: string }) =>
        localize(undefined, `device.option_${name}`),
    };
  }

  override setConfig(config: Config): void {
    const check = (option: keyof Config, type: string) => {
      if (config[option] != null && typeof config[option] !== type) {
        throw new Error(this.text(`device.bad_${option}`));
      }
    };
    check("device_id", "string");
    check("hide_limits", "boolean");
    this.press = this.modeFirst = undefined;
    super.setConfig(config);
  }

  getCardSize(): number {
    return this.config?.hide_limits ? 5 : 8;
  }

  getGridOptions() {
    return { columns: 12, rows: "auto", min_columns: 9 };
  }

  protected renderHome(hass: Hass, config: Config, { devices, slices }: Snapshot) {
    const device = devices.find((each) => each.device_id === config.device_id);
    if (!device) {
      if (config.device_id) return this.notice("device.not_found");
      return this.notice(devices.length ? "device.choose" : "device.no_devices");
    }
    const { what, why, warning } = describe(hass, device);
    return html`<header>
        <button
          class="device"
          aria-haspopup="dialog"
          @click=${() => {
            this.showDetails(device);
          }}
        >
          <span class="icon" style="--tone: ${toneOf(device)}">
            <ha-icon .icon=${iconOf(device)}></ha-icon>
          </span>
          <span>
            <span class="name">${device.name}</span>
            <small>${this.facts(hass, device).join(" · ")}</small>
          </span>
        </button>
        ${this.renderRunNow(hass, device)}
      </header>
      <div role="status">
        <p class="what">${what}</p>
        <p class="why">${why}</p>
        ${warning ? html`<p class="note warning">${warning}</p>` : nothing}
        ${this.renderPress(device)}
      </div>
      ${
        slices.length
          ? html`<loadflex-timeline
              .hass=${hass}
              .device=${device}
              .slices=${slices}
            ></loadflex-timeline>`
          : nothing
      }
      ${config.hide_limits ? nothing : this.renderLimits(hass, device)}`;
  }

  /** Its status in a word, and what it measures. */
  private facts(hass: Hass, device: Device): string[] {
    const { entities, temperature, charge, available, status } = device;
    const sensor = hass.states[entities.status ?? ""];
    const minutes = Number(hass.states[entities.runtime_today ?? ""]?.state);
    const facts = [];
    if (sensor) {
      facts.push(hass.formatEntityState(sensor, available ? status : "unavailable"));
    }
    if (temperature?.current != null) {
      facts.push(formatTemperature(hass, temperature.current));
    }
    if (charge?.current != null) {
      facts.push(formatNumber(hass, charge.current / 100, { style: "percent" }));
    }
    if (minutes >= 1) {
      facts.push(
        this.text("device.ran_today", { time: formatDuration(hass, minutes) }),
      );
    }
    return facts;
  }

  private showDetails({ entities }: Device): void {
    const detail = { entityId: entities.status };
    this.dispatchEvent(
      new CustomEvent("hass-more-info", { detail, bubbles: true, composed: true }),
    );
  }

  private renderRunNow(hass: Hass, device: Device) {
    const { entities, controllable, kind, status } = device;
    const button = entities.run_now;
    if (!button || !controllable.includes("run_now")) return nothing;
    // Unlike `disabled`, this keeps the keyboard's focus after a press.
    const useless = !canRunNow(device);
    const charges = kind === "battery" || kind === "charger";
    return html`<button
      class=${HELD.includes(status) && kind !== "battery" ? "run held" : "run"}
      aria-disabled=${useless}
      @click=${async () => {
        if (useless) return;
        const refusal = await act(hass, button, "press");
        this.press = { at: Date.now(), status, refusal };
      }}
    >
      ${this.text(charges ? "device.charge_now" : "device.run_now")}
    </button>`;
  }

  private renderPress({ kind, status }: Device) {
    const { press } = this;
    if (press?.status !== status || Date.now() - press.at > SLICE) return nothing;
    if (press.refusal) return html`<p class="note" role="alert">${press.refusal}</p>`;
    // A plug cannot start a machine, so nothing else would show that the press counted.
    return kind === "appliance" && status === "idle"
      ? html`<p class="note">${this.text("device.let_through")}</p>`
      : nothing;
  }

  private renderLimits(hass: Hass, device: Device): TemplateResult | typeof nothing {
    // Once set, the row stays put, so that it does not move from under a finger.
    this.modeFirst ??= device.mode === "observe";
    const { first, rest } = limitsOf(hass, device, this.modeFirst);
    if (!first.length && !rest.length) return nothing;
    const rows = (keys: string[]) =>
      keys.map((key) =>
        keyed(
          device.entities[key],
          html`<loadflex-limit-row
            .hass=${hass}
            .device=${device}
            key=${key}
          ></loadflex-limit-row>`,
        ),
      );
    return html`<div class="limits">
      ${rows(first)}
      <button
        class="more"
        aria-expanded=${this.unfolded}
        @click=${() => (this.unfolded = !this.unfolded)}
      >
        ${this.text("device.more")}<ha-icon icon="mdi:chevron-down"></ha-icon>
      </button>
      ${this.unfolded ? rows(rest) : nothing}
    </div>`;
  }

  static override styles = [LoadFlexCard.styles, cardStyles];
}

function canRunNow(device: Device): boolean {
  const { kind, status, reason } = device;
  if (isHandsOff(device)) return false;
  if (HELD.includes(status)) return true;
  if (kind !== "appliance") return reason !== "run_now";
  return status === "idle" || status === "needs_start";
}
