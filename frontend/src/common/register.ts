import { localize } from "./localize";

declare global {
  interface Window {
    customCards?: object[];
  }
}

/** Define an element, unless another copy of the bundle has. */
export function define(tag: string, element: CustomElementConstructor): void {
  if (!customElements.get(tag)) customElements.define(tag, element);
}

/** Define `loadflex-<part>-card`, and put it in the card picker. */
export function registerCard(part: string, element: CustomElementConstructor): void {
  const type = `loadflex-${part}-card`;
  if (customElements.get(type)) return;
  define(type, element);
  (window.customCards ??= []).push({
    type,
    preview: true,
    get name() {
      return localize(undefined, `${part}.card_name`);
    },
    get description() {
      return localize(undefined, `${part}.card_description`);
    },
  });
}
