import { css, html } from "lit";
import type { Series } from "./model";

/** A series' mark in the legend and the details, or the room for one. */
export const swatch = (series?: Series) =>
  html`<i
    class=${series?.shape ?? ""}
    style="color:${series?.color ?? "inherit"}"
  ></i>`;

export const swatchStyles = css`
  i {
    flex: none;
    box-sizing: border-box;
    width: 12px;
  }
  i.area {
    height: 12px;
    border-radius: 50%;
    background: currentColor;
  }
  i.line {
    border-top: 2px solid;
  }
  i.dashed {
    height: 2px;
    border-inline: 4px solid;
  }
  .name {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
`;
