import { css } from "lit";

export const styles = css`
  .columns {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(clamp(40%, 340px, 100%), 1fr));
    column-gap: 32px;
  }
  loadflex-heat-map,
  section {
    margin-top: 16px;
  }
  h3 {
    margin: 0;
    font-size: 16px;
    font-weight: 500;
  }
  ul {
    margin: 0;
    padding: 0;
    list-style: none;
  }
  li {
    display: flex;
    flex-wrap: wrap;
    align-content: start;
    align-items: baseline;
    min-width: 0;
    column-gap: 8px;
    margin-top: 8px;
    line-height: 20px;
  }
  .name {
    max-width: 100%;
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .note,
  .detail,
  footer button {
    color: var(--secondary-text-color);
    font-size: 12px;
  }
  .detail {
    width: 100%;
  }
  .note {
    padding: 0 8px;
    border-radius: 10px;
    background: rgba(var(--rgb-primary-text-color), 0.06);
  }
  .live {
    background: rgba(var(--rgb-primary-color), 0.15);
    color: var(--primary-text-color);
  }
  button {
    padding: 0;
    border: 0;
    border-radius: 4px;
    background: none;
    font-family: inherit;
    text-align: start;
    cursor: pointer;
  }
  .fold {
    height: 36px;
    margin-bottom: -8px;
    color: var(--primary-color);
    font-size: 14px;
    font-weight: 500;
  }
  /* Four abreast from 600 px, and else two: never three and one. */
  footer {
    display: grid;
    grid-template-columns: repeat(
      auto-fit,
      minmax(clamp(110px, (600px - 100%) * 999, 40%), 1fr)
    );
    gap: 12px 32px;
    margin-top: 16px;
    padding-top: 16px;
    border-top: 1px solid var(--divider-color);
  }
  b {
    display: block;
    color: var(--primary-text-color);
    font-size: 20px;
    font-weight: 400;
    line-height: 28px;
  }
`;
