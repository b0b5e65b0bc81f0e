import type { Hass } from "./hass";

type Texts = Record<string, string>;

const files = import.meta.glob<Texts>("../locales/*/*.json", {
  eager: true,
  import: "default",
});
const languages: Record<string, Texts> = {};
for (const [path, texts] of Object.entries(files)) {
  const [language = "", part = ""] = path
    .slice(0, -".json".length)
    .split("/")
    .slice(-2);
  for (const [key, text] of Object.entries(texts)) {
    (languages[language] ??= {})[`${part}.${key}`] = text;
  }
}

/** Return a text such as `device.run_now`, from `locales/<language>/device.json`. */
export function localize(
  hass: Hass | undefined,
  key: string,
  values: Record<string, string | number> = {},
): string {
  // The card picker and the editors' forms ask without a `hass`.
  const tag = hass?.locale.language ?? document.documentElement.lang;
  const text = languages[tag.split("-")[0] ?? ""]?.[key] ?? languages.en?.[key] ?? key;
  return text.replace(/\{(\w+)\}/g, (gap, name: string) => String(values[name] ?? gap));
}
