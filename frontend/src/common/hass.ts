import type {
  Connection,
  HassConfig,
  HassEntityStates,
  HassEntityState,
} from "home-assistant-js-websocket";

export interface Locale {
  language: string;
  number_format: string;
  time_format: "language" | "system" | "12" | "24";
  time_zone: "local" | "server";
}

/** The part of the frontend's `hass` object that the cards use. */
export interface Hass {
  connection: Connection;
  config: HassConfig;
  states: HassEntityStates;
  locale: Locale;
  themes: { darkMode: boolean };
  user?: { is_admin: boolean };
  entities: Record<
    string,
    { device_id?: string; platform?: string; translation_key?: string }
  >;
  localize(key: string, values?: Record<string, string | number>): string;
  formatEntityState(entity: HassEntityState, state?: string): string;
  formatEntityAttributeValue(
    entity: HassEntityState,
    name: string,
    value?: unknown,
  ): string;
  callService(
    domain: string,
    service: string,
    data?: object,
    target?: { entity_id: string },
    notifyOnError?: boolean,
  ): Promise<unknown>;
  loadBackendTranslation(category: string, domain: string): Promise<Hass["localize"]>;
}

export interface CardConfig {
  type: string;
}
