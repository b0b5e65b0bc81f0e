/** The price above and the power below, on one time axis. */
import { css, nothing, svg } from "lit";
import { line, scale, stepArea, stepLine } from "../common/chart";
import type { Scale, Span } from "../common/chart";
import { TIME_AXIS_HEIGHT, timeAxis } from "../common/chart-time";
import { formatMoney, formatNumber } from "../common/format";
import type { Hass } from "../common/hass";
import { localize } from "../common/localize";
import { isNoticeable, powerAxis, priceAxis, stack } from "./model";
import type { Plan, Series } from "./model";

const HEADING = 26;
const GAP = 12;
const CHARACTER = 6.6;

interface Panel {
  title: string;
  down: Span;
  y: Scale;
  highest: number;
  ticks: { value: number; label: string }[];
}

export interface Layout {
  across: Span;
  down: Span;
  height: number;
  /** From the index of a slice to its left edge. */
  x: Scale;
  price?: Panel;
  power?: Panel;
}

export function layOut(hass: Hass, plan: Plan, shown: Series[], width: number): Layout {
  let bottom = -GAP;
  const panel = (
    title: string,
    { range, ticks }: { range: Span; ticks: number[] },
    height: number,
    label: (value: number) => string,
  ): Panel => {
    const top = bottom + GAP + HEADING;
    bottom = top + height;
    return {
      title: localize(hass, title),
      down: [top, bottom],
      y: scale(range, [bottom, top]),
      highest: range[1],
      ticks: ticks.map((value) => ({ value, label: label(value) })),
    };
  };
  const wide = width > 600;
  const price = plan.slices.some((slice) => slice.price != null)
    ? panel("plan.price_axis", priceAxis(plan.slices), wide ? 88 : 72, (value) =>
        formatMoney(hass, value, 3),
      )
    : undefined;
  const power = plan.series.length
    ? panel("plan.power_axis", powerAxis(shown), wide ? 220 : 170, (value) =>
        formatNumber(hass, value, { maximumFractionDigits: 2 }),
      )
    : undefined;
  const labels = [price, power].flatMap((each) => each?.ticks ?? []);
  const longest = Math.max(2, ...labels.map(({ label }) => label.length));
  const across = [Math.round(longest * CHARACTER) + 8, width] as const;
  return {
    across,
    down: [HEADING, bottom],
    height: bottom + TIME_AXIS_HEIGHT,
    x: scale([0, plan.slices.length], across),
    price,
    power,
  };
}

export function draw(
  hass: Hass,
  plan: Plan,
  shown: Series[],
  layout: Layout,
  emphasis?: string,
) {
  const { across, price, power, x } = layout;
  const [left, right] = across;
  const now = Math.max(left, scale(plan.period, across)(Date.now()));
  const last = power ?? price;
  const frame = (panel?: Panel) =>
    panel &&
    svg`<text class="title" y=${panel.down[0] - 14}>${panel.title}</text>
      <g class=${panel === last ? "" : "unlabelled"}>
        ${timeAxis(hass, plan.period, across, panel.down, now + 40)}
      </g>
      ${panel.ticks.map(
        ({ value, label }) => svg`
          <path class=${value ? "grid" : "grid zero"} d="M${left} ${panel.y(value)}H${right}"></path>
          <text x=${left - 8} y=${panel.y(value) + 4} text-anchor="end">${label}</text>`,
      )}`;
  return svg`${frame(price)}${frame(power)}
    ${price && drawPrice(hass, plan, x, price)}
    ${power && drawPower(shown, x, power, emphasis)}
    ${[price, power].map(
      (panel) =>
        panel &&
        svg`<path class="now" d="M${now} ${panel.down[0]}V${panel.down[1] + (panel === last ? 5 : 0)}"></path>`,
    )}
    <g class="day">
      <text x=${now} y=${layout.down[1] + 17} text-anchor="middle">${localize(hass, "plan.now")}</text>
    </g>`;
}

function drawPrice(hass: Hass, { slices }: Plan, x: Scale, { y, down }: Panel) {
  const part = (estimated: boolean) => {
    const prices = slices.map((slice) =>
      slice.price_estimated === estimated ? slice.price : null,
    );
    return svg`<g class=${estimated ? "price estimated" : "price"}>
      <path class="wash" d=${stepArea(prices, 0, x, y)}></path>
      <path class="line" d=${stepLine(prices, x, y)}></path>
    </g>`;
  };
  return svg`${part(false)}${part(true)}
    ${
      slices.some((slice) => slice.price_estimated)
        ? svg`<g class="price estimated" transform="translate(${x(slices.length)} ${down[0] - 18})">
            <path class="line" d="M-18 0H0"></path>
            <text x="-24" y="4" text-anchor="end">${localize(hass, "plan.estimated")}</text>
          </g>`
        : nothing
    }`;
}

function drawPower(shown: Series[], x: Scale, panel: Panel, emphasis?: string) {
  const { y, highest } = panel;
  const path = (series: Series, kind: string, d: string) =>
    svg`<path
      class="${kind} ${emphasis && emphasis !== series.id ? "faint" : ""}"
      data-series=${series.id}
      style="color:${series.color}"
      d=${d}
    ></path>`;
  const solar = shown.find(({ id }) => id === "solar");
  // The sun rises smoothly, so its line joins the middles of the slices.
  const middle = (i: number) => x(i + 0.5);
  const lineOf = (series: Series) => {
    const { kw } = series;
    if (series !== solar) {
      const inView = kw.map((each) => (each != null && each <= highest ? each : null));
      return stepLine(inView, x, y);
    }
    const byDay = kw.map((each, i) =>
      [kw[i - 1], each, kw[i + 1]].some(isNoticeable) ? each : null,
    );
    return line(byDay, middle, y);
  };
  return [
    solar && path(solar, "wash", `${line(solar.kw, middle, y)}V${y(0)}H${middle(0)}Z`),
    stack(shown).layers.map(({ series, above, tops, below, bottoms }) =>
      path(
        series,
        "area",
        stepArea(tops, above, x, y) + stepArea(bottoms, below, x, y),
      ),
    ),
    shown
      .filter(({ shape }) => shape !== "area")
      .map((series) => {
        const d = lineOf(series);
        return [path(series, "halo", d), path(series, "line", d)];
      }),
  ];
}

export const drawingStyles = css`
  .chart .title {
    font-weight: 500;
  }
  .unlabelled text {
    display: none;
  }
  .chart .zero {
    stroke: var(--secondary-text-color);
    opacity: 0.5;
  }
  .price {
    color: var(--energy-grid-consumption-color);
  }
  .area,
  .wash {
    fill: currentColor;
    fill-opacity: 0.15;
  }
  .area {
    fill-opacity: 0.85;
  }
  [data-series="base_load"] {
    fill-opacity: 0.5;
  }
  .line {
    fill: none;
    stroke: currentColor;
    stroke-linejoin: round;
    stroke-width: 1.5;
  }
  [data-series="solar"] {
    stroke-width: 2;
  }
  [data-series="grid"] {
    stroke-width: 1;
  }
  [data-series="limit"] {
    stroke-dasharray: 6 4;
  }
  /* Sets a line off from the areas that it crosses. */
  .halo {
    fill: none;
    stroke: var(--card-background-color);
    stroke-width: 4;
    stroke-opacity: 0.6;
    stroke-linejoin: round;
  }
  .estimated .line {
    stroke-dasharray: 2 2.5;
  }
  .estimated .wash {
    fill-opacity: 0.06;
  }
  [data-series] {
    transition: opacity 0.15s;
  }
  .faint {
    opacity: 0.15;
  }
`;
