// Serve the real Z-Wave JS driver on loopback, with one node on its mock controller:
//
//   node zwave.js plug|thermostat|valve PORT FOLDER
//
// It then takes a line of JSON at a time, [action, ...values], and answers each with
// the node's own state once the driver has dealt with it.
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

import * as cc from "@zwave-js/cc";
import { CommandClasses } from "@zwave-js/core";
import { ZwavejsServer } from "@zwave-js/server";
import { MockController, MockNode, createMockZWaveRequestFrame } from "@zwave-js/testing";
import {
  createAndStartDriverWithMockPort,
  createDefaultMockControllerBehaviors,
  createDefaultMockNodeBehaviors,
} from "zwave-js/Testing";

const [kind, port, folder] = process.argv.slice(2);
const CONTROLLER = 1;
const NODE = 2;
const [HEAT, ENERGY_HEAT] = [1, 11]; // as modes and as setpoints
const [KWH, WATTS] = [0, 2];
const [CELSIUS, FAHRENHEIT] = [0, 1];

// The thermostat on the wall keeps whole °F, and the valve half °C.
const scale = kind === "thermostat" ? FAHRENHEIT : CELSIUS;
const [comfort, eco, step] = scale === FAHRENHEIT ? [70, 62, 1] : [21, 17, 0.5];
const state =
  kind === "plug"
    ? { on: true, watts: 0 }
    : { mode: HEAT, setpoints: { [HEAT]: comfort, [ENERGY_HEAT]: eco } };

const supports = (name, version, more) => ({ ccId: CommandClasses[name], version, ...more });
const range = { minValue: 5, maxValue: 95, scale: scale === FAHRENHEIT ? "°F" : "°C" };
const heating = [
  supports("Thermostat Mode", 3, { supportedModes: [0, HEAT, ENERGY_HEAT] }),
  supports("Thermostat Setpoint", 3, { setpoints: { [HEAT]: range, [ENERGY_HEAT]: range } }),
  supports("Multilevel Sensor", 11, {
    sensors: { 1: { supportedScales: [scale] } },
    getValue: () => comfort,
  }),
];
const thermostat = { genericDeviceClass: 8, specificDeviceClass: 6 };
const capabilities = {
  plug: {
    genericDeviceClass: 16,
    specificDeviceClass: 1,
    commandClasses: [
      supports("Binary Switch", 1),
      supports("Meter", 4, {
        meterType: 1,
        supportedScales: [KWH, WATTS],
        supportedRateTypes: [cc.RateType.Consumed, cc.RateType.Produced],
        getValue: (unit, rate) =>
          unit === WATTS && rate !== cc.RateType.Produced ? state.watts : 0,
      }),
    ],
  },
  thermostat: { ...thermostat, commandClasses: heating },
  valve: {
    ...thermostat,
    isListening: false,
    isFrequentListening: false,
    commandClasses: [...heating, supports("Wake Up", 1)],
  },
}[kind];
capabilities.commandClasses.push(supports("Version", 1));

const report = (Report, fields) => new Report({ nodeId: CONTROLLER, ...fields });
const setpointReport = (type) =>
  report(cc.ThermostatSetpointCCReport, { type, scale, value: state.setpoints[type] });

/** The node's firmware. The mock's own handlers take what this one leaves. */
function handleCC(_controller, _node, command) {
  const answer = (reply) => ({ action: "sendCC", cc: reply });
  if (command instanceof cc.BinarySwitchCCSet) {
    state.on = command.targetValue;
  } else if (command instanceof cc.ThermostatModeCCSet) {
    state.mode = command.mode;
  } else if (command instanceof cc.ThermostatSetpointCCSet) {
    state.setpoints[command.setpointType] = Math.round(command.value / step) * step;
  } else if (command instanceof cc.BinarySwitchCCGet) {
    return answer(report(cc.BinarySwitchCCReport, { currentValue: state.on }));
  } else if (command instanceof cc.ThermostatModeCCGet) {
    return answer(report(cc.ThermostatModeCCReport, { mode: state.mode }));
  } else if (command instanceof cc.ThermostatSetpointCCGet) {
    return answer(setpointReport(command.setpointType));
  } else if (command instanceof cc.WakeUpCCIntervalGet) {
    const fields = { wakeUpInterval: 900, controllerNodeId: CONTROLLER };
    return answer(report(cc.WakeUpCCIntervalReport, fields));
  } else {
    return undefined;
  }
  return { action: "ok" };
}

const { driver, continueStartup, mockPort, serial } = await createAndStartDriverWithMockPort({
  emitValueUpdateAfterSetValue: true, // as the stock server does
  storage: { cacheDir: folder, lockDir: folder },
  // The tests' clock is not the real one, so they say when a value is read back.
  timeouts: { refreshValue: 3_600_000 },
  testingHooks: { skipFirmwareIdentification: true },
});
const controller = await MockController.create({ ownNodeId: CONTROLLER, mockPort, serial });
controller.defineBehavior(...createDefaultMockControllerBehaviors());
const mock = await MockNode.create({ id: NODE, controller, capabilities });
controller.addNode(mock);
mock.defineBehavior(...createDefaultMockNodeBehaviors());
mock.defineBehavior({ handleCC });

const send = (command) =>
  mock.sendToController(createMockZWaveRequestFrame(command, { ackRequested: false }));
const wake = () => send(report(cc.WakeUpCCWakeUpNotification));

async function idle() {
  do {
    await sleep(20);
    await driver.waitForIdle();
    await sleep(20);
  } while (!driver.queueIdle);
}

const started = once(driver, "driver ready");
continueStartup();
await started;
const node = driver.controller.nodes.get(NODE);
while (!node.ready) {
  if (kind === "valve" && driver.queueIdle) await wake();
  await sleep(250);
}

const toReadBack = [];
const schedulePoll = node.schedulePoll.bind(node);
node.schedulePoll = (valueId, options) => {
  toReadBack.push(valueId);
  return schedulePoll(valueId, options);
};

const tell = (command) => Promise.all([once(node, "value updated"), send(command)]);
const actions = {
  look() {},
  reportPower(watts) {
    state.watts = watts;
    const fields = { type: 1, scale: WATTS, rateType: cc.RateType.Consumed, deltaTime: 0 };
    return tell(report(cc.MeterCCReport, { ...fields, value: state.watts }));
  },
  dial(value) {
    state.setpoints[state.mode] = value;
    return tell(setpointReport(state.mode));
  },
  pressMode(mode) {
    state.mode = mode;
    return tell(report(cc.ThermostatModeCCReport, { mode }));
  },
  readBack() {
    for (const valueId of toReadBack.splice(0)) {
      if (node.cancelScheduledPoll(valueId)) schedulePoll(valueId, { timeoutMs: 0 });
    }
    return idle();
  },
  async wake() {
    await wake();
    await idle();
  },
  sleep() {
    node.markAsAsleep();
  },
};

const silent = { debug() {}, info() {}, warn() {}, error: console.error };
await new ZwavejsServer(driver, {
  host: "127.0.0.1",
  port: Number(port),
  enableDNSServiceDiscovery: false,
  logger: silent,
}).start();

for await (const line of createInterface({ input: process.stdin })) {
  const [action, ...values] = JSON.parse(line);
  await actions[action](...values);
  console.log(JSON.stringify(state));
}
process.exit(0);
