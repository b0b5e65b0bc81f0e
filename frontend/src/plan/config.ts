import type { CardConfig } from "../common/hass";
import { localize } from "../common/localize";

export const DEFAULT_HOURS = 24;
export const MOST_HOURS = 48;
const LEAST_HOURS = 6;

export interface PlanConfig extends CardConfig {
  title?: string;
  hours?: number;
}

export function checkConfig({ title, hours }: { title?: unknown; hours?: unknown }) {
  if (typeof (title ?? "") !== "string") {
    throw new Error(localize(undefined, "plan.bad_title"));
  }
  const span = hours ?? DEFAULT_HOURS;
  if (typeof span !== "number" || !(span >= LEAST_HOURS && span <= MOST_HOURS)) {
    const bounds = { least: LEAST_HOURS, most: MOST_HOURS };
    throw new Error(localize(undefined, "plan.bad_hours", bounds));
  }
}

export const configForm = () => ({
  schema: [
    { name: "title", selector: { text: {} } },
    {
      name: "hours",
      default: DEFAULT_HOURS,
      selector: {
        number: { min: LEAST_HOURS, max: MOST_HOURS, unit_of_measurement: "h" },
      },
    },
  ],
  computeLabel: ({ name }: { name: string }) =>
    localize(undefined, `plan.option_${name}`),
});
