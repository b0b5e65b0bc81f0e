import { css } from "lit";

export const cardStyles = css`
  header {
    display: flex;
    align-items: center;
    gap: 12px;
  }
  button {
    font: inherit;
    color: inherit;
    border: 0;
    padding: 0;
    background: none;
    cursor: pointer;
  }
  .device {
    display: flex;
    flex: 1;
    align-items: center;
    gap: 12px;
    min-width: 0;
    text-align: start;
    border-radius: 8px;
  }
  .icon {
    flex: none;
    box-sizing: content-box;
    width: 24px;
    height: 24px;
    padding: 8px;
    border-radius: 50%;
    color: var(--tone);
    line-height: 0;
    background: color-mix(in srgb, var(--tone) 18%, transparent);
  }
  .name {
    display: -webkit-box;
    -webkit-box-orient: vertical;
    -webkit-line-clamp: 2;
    overflow: hidden;
    overflow-wrap: anywhere;
    font-size: 16px;
    font-weight: 500;
    line-height: 20px;
  }
  small {
    display: block;
    font-size: 12px;
    color: var(--secondary-text-color);
  }
  .run {
    flex: none;
    height: 40px;
    padding: 0 16px;
    border-radius: 20px;
    font-weight: 500;
    color: var(--ha-color-on-primary-normal, var(--primary-color));
    background: var(--ha-color-fill-primary-normal-resting, #8882);
  }
  .run.held {
    color: var(--ha-color-on-primary-loud, var(--text-primary-color));
    background: var(--ha-color-fill-primary-loud-resting, var(--primary-color));
  }
  .run:hover {
    filter: brightness(0.95);
  }
  .run[aria-disabled="true"] {
    color: var(--disabled-text-color);
    background: #8882;
    filter: none;
    cursor: default;
  }
  p {
    margin: 0;
  }
  .what {
    margin-top: 14px;
    font-size: 18px;
    line-height: 24px;
  }
  .why {
    margin-top: 2px;
    line-height: 20px;
    color: var(--secondary-text-color);
  }
  .note {
    --tone: var(--info-color);
    margin-top: 10px;
    padding: 8px 12px;
    border-radius: 8px;
    line-height: 20px;
    background: color-mix(in srgb, var(--tone) 16%, transparent);
  }
  .note.warning {
    --tone: var(--warning-color);
  }
  .note[role="alert"] {
    --tone: var(--error-color);
  }
  .limits {
    margin: 12px 0 -8px;
    padding-top: 6px;
    border-top: 1px solid var(--divider-color);
  }
  .more {
    display: flex;
    align-items: center;
    justify-content: space-between;
    width: 100%;
    height: 40px;
    color: var(--secondary-text-color);
  }
  .more[aria-expanded="true"] ha-icon {
    transform: scaleY(-1);
  }
`;

export const timelineStyles = css`
  :host {
    display: block;
    margin-top: 14px;
  }
  svg.chart {
    font-size: 11px;
  }
  .price {
    fill: var(--secondary-text-color);
    opacity: 0.12;
  }
  .line {
    fill: none;
    stroke: var(--secondary-text-color);
    stroke-linejoin: round;
  }
  .estimated {
    stroke-dasharray: 2 3;
  }
  .level {
    stroke: var(--primary-color);
    stroke-width: 2;
  }
  .goal {
    stroke: var(--primary-color);
    stroke-dasharray: 4 4;
  }
  .deadline {
    stroke: var(--primary-text-color);
    stroke-width: 2;
  }
  .dot,
  .runs,
  .charges,
  .boosts {
    fill: var(--primary-color);
  }
  .discharges {
    fill: var(--energy-battery-out-color, #4db6ac);
  }
  .pauses {
    fill: var(--amber-color, #ffc107);
  }
  .tint {
    opacity: 0.55;
  }
  .band {
    fill: var(--success-color);
    opacity: 0.18;
  }
  .window {
    fill: var(--divider-color);
  }
  .may_move {
    fill: var(--primary-color);
    opacity: 0.3;
  }
  .legend {
    display: flex;
    flex-wrap: wrap;
    gap: 0 12px;
    margin-top: 4px;
    font-size: 12px;
    color: var(--secondary-text-color);
  }
  .legend svg {
    width: 12px;
    height: 10px;
    margin-inline-end: 4px;
  }
`;

export const rowStyles = css`
  .row {
    display: flex;
    align-items: center;
    gap: 10px;
    min-height: 44px;
  }
  .name {
    flex: 1;
    padding: 4px 0;
    line-height: 18px;
    overflow-wrap: anywhere;
  }
  small {
    display: block;
    font-size: 12px;
    line-height: 16px;
    color: var(--secondary-text-color);
  }
  p {
    margin: 0 0 8px;
    color: var(--error-color);
  }
  .field {
    position: relative;
    display: flex;
    flex: none;
    align-items: center;
    box-sizing: border-box;
    height: 36px;
    border-radius: 8px;
    color: var(--secondary-text-color);
    background: #8882;
  }
  .field.number {
    padding-inline-end: 10px;
  }
  .field:not(.number)::after {
    content: "";
    position: absolute;
    inset-inline-end: 10px;
    margin-top: 5px;
    border: 5px solid transparent;
    border-top-color: currentColor;
    pointer-events: none;
  }
  select,
  input {
    box-sizing: border-box;
    height: 100%;
    border: 0;
    border-radius: 8px;
    font: inherit;
    color: var(--primary-text-color);
    background: none;
  }
  select {
    appearance: none;
    min-width: 88px;
    padding-inline: 10px 26px;
    cursor: pointer;
  }
  option {
    color: var(--primary-text-color);
    background: var(--card-background-color);
  }
  input {
    width: 72px;
    padding-inline: 10px 2px;
  }
  .off {
    opacity: 0.55;
  }
  button {
    flex: none;
    box-sizing: content-box;
    width: 40px;
    height: 24px;
    padding: 8px 0;
    border: 0;
    background: none;
    cursor: pointer;
  }
  button::before {
    content: "";
    display: block;
    height: 24px;
    border-radius: 12px;
    background: radial-gradient(circle, #fff 8.5px, transparent 9.5px) 0 / 24px
      no-repeat #8888;
    transition: background 0.15s;
  }
  [aria-checked="true"]::before {
    background-color: var(--primary-color);
    background-position: 100%;
  }
  :focus-visible {
    outline: 2px solid var(--primary-color);
  }
`;
