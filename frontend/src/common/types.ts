/** What the integration's subscriptions send. Times are ISO 8601. */

export type Kind =
  | "appliance"
  | "thermostatic"
  | "charger"
  | "battery"
  | "runtime"
  | "curtailable"
  | "generator";

export type Status =
  | "idle"
  | "waiting"
  | "scheduled"
  | "running"
  | "interrupted"
  | "boosting"
  | "needs_start"
  | "overridden";

export interface Period {
  start: string;
  end: string;
}

/** A quarter hour. Consumption is positive. */
export interface Slice {
  start: string;
  price: number | null;
  export_price: number | null;
  price_estimated: boolean;
  base_load_kw: number;
  solar_kw: number;
  /** Of all devices together. */
  power_kw: number;
  grid_kw: number;
  /** The connection's limit, or a lower one that is set for this time. */
  limit_kw: number | null;
}

export interface Decision extends Period {
  action: string;
  reason: string;
}

export interface OpenOffer {
  state: string;
  earliest_start: string;
  latest_start: string;
  respond_by: string;
  min_total_kwh: number;
  max_total_kwh: number;
}

/** In the installation's unit. Lists have a value for the start of each slice. */
export interface Temperatures {
  current: number | null;
  lowest: (number | null)[];
  highest: (number | null)[];
  /** Null until there is a model to predict with. */
  predicted: number[] | null;
}

/** In per cent. */
export interface Charge {
  current: number | null;
  /** A car's target, or a battery's reserve. */
  target: number | null;
  predicted: number[] | null;
}

export interface Device {
  device_id: string;
  name: string;
  kind: Kind;
  /** Such as `dishwasher` or `hot_water`. */
  type: string | null;
  /** False while its control is unavailable. */
  available: boolean;
  mode: "optimize" | "external" | "cost_profile" | "observe";
  status: Status;
  reason: string;
  next_start: string | null;
  /** When the run or charge that is planned or under way is expected to be done. */
  done_by: string | null;
  /** When it has to be done. */
  deadline: string | null;
  /** Whether it is expected to miss that. */
  at_risk: boolean;
  /** What its present or next run should add to its savings. It can be negative. */
  expected_saving: number | null;
  /** Its entities that the user may read, by key. */
  entities: Record<string, string>;
  /** The keys of those that the user may control. */
  controllable: string[];
  /** When LoadFlex may move it. */
  windows: Period[];
  offer: OpenOffer | null;
  decisions: Decision[];
  power_kw: number[];
  temperature: Temperatures | null;
  charge: Charge | null;
}

export interface Home {
  device_id: string;
  enabled: boolean;
  entities: Record<string, string>;
  controllable: string[];
}

/** An event of `loadflex/subscribe`. */
export interface Snapshot {
  /** Null while LoadFlex is not set up. */
  home: Home | null;
  currency: string;
  /** Two days from the present slice on. Empty for a user who may not read the plan. */
  slices: Slice[];
  /** Those whose status the user may read. */
  devices: Device[];
}

export interface Activation extends Period {
  direction: "up" | "down";
  state: "scheduled" | "running" | "done" | "cancelled";
  power_kw: number;
  measured_kw: number | null;
}

/** The matrices in kW, with a row for each start. */
export interface Flexibility {
  starts: string[];
  durations: number[];
  up: number[][];
  down: number[][];
  firm_up: number[][];
  firm_down: number[][];
  activations: Activation[];
}

/** An event of `loadflex/subscribe_flexibility`. */
export interface FlexibilityEvent {
  /** Null while LoadFlex is not set up, or for a user who may not read it. */
  flexibility: Flexibility | null;
}
