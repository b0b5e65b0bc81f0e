import { LitElement, css, html, nothing } from "lit";
import type { CSSResultGroup, TemplateResult } from "lit";
import { property, state } from "lit/decorators.js";
import { MINUTE } from "./format";
import type { CardConfig, Hass } from "./hass";
import { localize } from "./localize";
import { Subscription } from "./subscription";
import type { Home, Snapshot } from "./types";

/** What the cards share: the subscription, and what they show before there is a home. */
export abstract class LoadFlexCard<Config extends CardConfig> extends LitElement {
  // `hass` is replaced on every state change in the house.
  @property({
    attribute: false,
    hasChanged: (now: Hass, before?: Hass) =>
      now.locale !== before?.locale ||
      now.config !== before.config ||
      now.themes !== before.themes ||
      now.localize !== before.localize ||
      now.formatEntityState !== before.formatEntityState ||
      ownStatesDiffer(now, before),
  })
  hass?: Hass;

  @state() protected config?: Config;

  protected readonly snapshot = new Subscription<Snapshot>(this, "loadflex/subscribe");
  private clock?: number;

  setConfig(config: Config): void {
    this.config = config;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.clock = window.setInterval(() => {
      this.requestUpdate();
    }, MINUTE);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    clearInterval(this.clock);
  }

  protected abstract renderHome(
    hass: Hass,
    config: Config,
    snapshot: Snapshot & { home: Home },
  ): TemplateResult;

  protected text(key: string, values?: Record<string, string | number>): string {
    return localize(this.hass, key, values);
  }

  protected notice(key: string): TemplateResult {
    return html`<p class="notice" role="status">${this.text(key)}</p>`;
  }

  override render() {
    if (!this.hass || !this.config) return nothing;
    const snapshot = this.snapshot.value;
    const waiting = !snapshot && !this.snapshot.failed;
    return html`<ha-card>
      ${
        snapshot?.home
          ? this.renderHome(this.hass, this.config, {
              ...snapshot,
              home: snapshot.home,
            })
          : this.notice(waiting ? "common.loading" : "common.not_set_up")
      }
    </ha-card>`;
  }

  static override styles: CSSResultGroup = css`
    :host {
      display: block;
      height: 100%;
    }
    ha-card {
      box-sizing: border-box;
      height: 100%;
      padding: 16px;
    }
    .notice {
      margin: 0;
      color: var(--secondary-text-color);
    }
    :focus-visible {
      outline: 2px solid var(--primary-color);
      outline-offset: 2px;
    }
  `;
}

const ownEntities = new WeakMap<Hass["entities"], string[]>();

function ownStatesDiffer(now: Hass, before: Hass): boolean {
  let ids = ownEntities.get(now.entities);
  if (!ids) {
    ids = Object.keys(now.entities).filter(
      (id) => now.entities[id]?.platform === "loadflex",
    );
    ownEntities.set(now.entities, ids);
  }
  return ids.some((id) => now.states[id] !== before.states[id]);
}
