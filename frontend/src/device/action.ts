import type { Hass } from "../common/hass";
import { localize } from "../common/localize";

interface Refusal {
  message?: string;
  translation_domain?: string;
  translation_key?: string;
  translation_placeholders?: Record<string, string>;
}

/** Call an action on an entity. Return why it was refused, or "" if it was not. */
export async function act(
  hass: Hass,
  entityId: string,
  action: string,
  data?: object,
): Promise<string> {
  const domain = entityId.split(".")[0] ?? "";
  try {
    // The card shows the refusal beside its cause, in place of the frontend's toast.
    await hass.callService(domain, action, data, { entity_id: entityId }, false);
    return "";
  } catch (error) {
    return (await messageOf(hass, error as Refusal)) || localize(hass, "device.failed");
  }
}

async function messageOf(hass: Hass, refusal: Refusal): Promise<string | undefined> {
  const { translation_domain: domain, translation_key: key, message } = refusal;
  if (!domain || !key) return message;
  const translate = await hass
    .loadBackendTranslation("exceptions", domain)
    .catch(() => undefined);
  const path = `component.${domain}.exceptions.${key}.message`;
  return translate?.(path, refusal.translation_placeholders) || message;
}
