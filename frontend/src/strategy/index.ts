/** The strategy `custom:loadflex`, for a whole dashboard or for one view. */
import { localize } from "../common/localize";
import { define } from "../common/register";
import type { StrategyHass } from "./household";
import { TITLE, buildView } from "./view";

declare global {
  interface Window {
    customStrategies?: object[];
  }
}

const DASHBOARD_TAG = "ll-strategy-dashboard-loadflex";

/** Asked on every state change. Building anew closes what the user has opened. */
function shouldRegenerate(_: object, before: StrategyHass, now: StrategyHass): boolean {
  const sources = ["entities", "devices", "locale", "user"] as const;
  // Only a state tells whether someone who is no administrator may read an entity.
  const mayDiffer = !now.user?.is_admin || sources.some((x) => now[x] !== before[x]);
  return (
    mayDiffer && JSON.stringify(buildView(now)) !== JSON.stringify(buildView(before))
  );
}

class ViewStrategy extends HTMLElement {
  static shouldRegenerate = shouldRegenerate;

  static generate(_: object, hass: StrategyHass) {
    return buildView(hass);
  }
}

class DashboardStrategy extends HTMLElement {
  static noEditor = true;
  static shouldRegenerate = shouldRegenerate;

  static getCreateSuggestions() {
    return { title: TITLE, icon: "mdi:home-lightning-bolt-outline" };
  }

  // The view is spelled out, so that "Take control" gives cards to edit.
  static generate(_: object, hass: StrategyHass) {
    return { views: [{ title: TITLE, ...buildView(hass) }] };
  }
}

if (!customElements.get(DASHBOARD_TAG)) {
  (window.customStrategies ??= []).push({
    type: "loadflex",
    strategyType: "dashboard",
    name: TITLE,
    get description() {
      return localize(undefined, "strategy.description");
    },
  });
}
define(DASHBOARD_TAG, DashboardStrategy);
define("ll-strategy-view-loadflex", ViewStrategy);
