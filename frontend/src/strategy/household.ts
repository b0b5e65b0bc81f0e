/**
 * What a dashboard is built from. It is read from the registries, because the frontend
 * asks without waiting whether to build anew, and they outlast a reload of LoadFlex.
 */
import type { Hass } from "../common/hass";

export interface StrategyHass extends Hass {
  devices: Record<string, { name: string | null; name_by_user: string | null }>;
}

export interface Household {
  setUp: boolean;
  /** The home's entities that the user may read, by key. */
  home: Record<string, string>;
  /** The keys of the home's other entities. */
  denied: string[];
  /** The devices that the user may read, by name. */
  deviceIds: string[];
}

type Owners = Map<string, Record<string, string>>;

// Any one entity may be disabled, so each of these tells what its owner is.
const DEVICE_KEYS = ["status", "mode", "run_now"];
const HOME_KEYS = ["enabled", "plan", "planned_power"];

const known = new WeakMap<Hass["entities"], Owners>();

/** LoadFlex's entity ids, by device id and key. */
function owners({ entities }: Hass): Owners {
  let found = known.get(entities);
  if (!found) {
    known.set(entities, (found = new Map() as Owners));
    for (const [id, entity] of Object.entries(entities)) {
      const { platform, device_id: owner, translation_key: key } = entity;
      if (platform === "loadflex" && owner && key) {
        found.set(owner, { ...found.get(owner), [key]: id });
      }
    }
  }
  return found;
}

export function household(hass: StrategyHass): Household {
  // Everyone gets the whole registry, but only the states that they may read.
  const readable = (id?: string) =>
    !!id && (!!hass.user?.is_admin || id in hass.states);
  const name = (id: string) =>
    hass.devices[id]?.name_by_user ?? hass.devices[id]?.name ?? "";
  const all = [...owners(hass)];
  const home = all.find(([, ids]) => HOME_KEYS.some((key) => key in ids))?.[1] ?? {};
  const collator = new Intl.Collator(hass.locale.language, { numeric: true });
  return {
    setUp: all.length > 0,
    home: Object.fromEntries(Object.entries(home).filter(([, id]) => readable(id))),
    denied: Object.keys(home).filter((key) => !readable(home[key])),
    deviceIds: all
      .filter(([, ids]) => readable(DEVICE_KEYS.map((key) => ids[key]).find(Boolean)))
      .map(([id]) => id)
      .sort((a, b) => collator.compare(name(a), name(b))),
  };
}
