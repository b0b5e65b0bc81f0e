import { css } from "lit";

/** For a `header` with an `h2`, and a `.choice` of buttons of which one is pressed. */
export const headerStyles = css`
  header {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    justify-content: space-between;
    gap: 4px 12px;
    margin-bottom: 12px;
  }
  h2 {
    min-width: 0;
    margin: 0;
    color: var(--ha-card-header-color, var(--primary-text-color));
    font-family: var(--ha-card-header-font-family, inherit);
    font-size: var(--ha-card-header-font-size, 24px);
    font-weight: 400;
    letter-spacing: -0.012em;
    line-height: 32px;
    overflow-wrap: anywhere;
  }
  .choice {
    display: flex;
    border: 1px solid var(--divider-color);
    border-radius: 16px;
  }
  .choice button {
    height: 30px;
    padding: 0 12px;
    border: 0;
    border-radius: 15px;
    background: none;
    color: var(--secondary-text-color);
    font: inherit;
    font-size: 12px;
    font-weight: 500;
    white-space: nowrap;
    cursor: pointer;
  }
  .choice [aria-pressed="true"] {
    background: rgba(var(--rgb-primary-color), 0.15);
    color: var(--primary-text-color);
  }
`;
