// Print what Zigbee2MQTT tells Home Assistant about its devices, one JSON line each:
//
//   node discovery.js                            every definition
//   node discovery.js dishwasher=S60ZBTPF TRVZB  these models, the first with a name
//
// A line has vendor, model, description, name, exposes, and messages as
// {topic, payload}. Only Zigbee2MQTT's own discovery code runs: no broker, no radio.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";

// It reads its settings from this folder. All but this one keep their defaults.
const data = mkdtempSync(join(tmpdir(), "zigbee2mqtt-"));
writeFileSync(join(data, "configuration.yaml"), "homeassistant: {enabled: true}");
process.env.ZIGBEE2MQTT_DATA = data;
process.on("exit", () => rmSync(data, { recursive: true }));

const require = createRequire(import.meta.url);
const { version } = require("zigbee2mqtt/package.json");
const { HomeAssistant } = require("zigbee2mqtt/dist/extension/homeassistant");
const { default: Device } = require("zigbee2mqtt/dist/model/device");
const { default: logger } = require("zigbee2mqtt/dist/util/logger");
const { prepareDefinition } = require("zigbee-herdsman-converters");
const { default: definitions } = require("zigbee-herdsman-converters/devices/index");

logger.debug = logger.info = () => {};
logger.warning = logger.error = console.error;

/** A device that has joined and been interviewed, and has no firmware quirks. */
class Paired extends Device {
  #name;

  constructor(definition, name, ieeeAddr) {
    super({
      ieeeAddr,
      // The converters then list what every variant of the model has.
      isDummyDevice: true,
      interviewState: "SUCCESSFUL",
      endpoints: [],
    });
    this.definition = prepareDefinition(definition);
    this.#name = name;
  }

  endpoint() {
    return { ID: 1, deviceIeeeAddress: this.ieeeAddr };
  }

  get name() {
    return this.#name;
  }
}

async function describe(device) {
  const messages = [];
  const mqtt = {
    async publish(topic, payload, { baseTopic }) {
      messages.push({ topic: `${baseTopic}/${topic}`, payload: JSON.parse(payload) });
    },
  };
  // What start() would set, had it a coordinator to ask.
  const extension = Object.assign(new HomeAssistant({}, mqtt), {
    zigbee2MQTTVersion: version,
    discoveryOrigin: { name: "Zigbee2MQTT", sw: version },
    bridgeIdentifier: "zigbee2mqtt_bridge_0x0000000000000000",
  });
  await extension.discover(device);
  const { vendor, model, description } = device.definition;
  const exposes = device.exposes();
  return { vendor, model, description, name: device.name, exposes, messages };
}

function asked(argument) {
  const [, name, model] = argument.match(/^(?:([^=]+)=)?(.*)$/);
  const definition = definitions.find((each) => each.model === model);
  if (!definition) {
    console.error(`Zigbee2MQTT ${version} has no model "${model}".`);
    process.exit(2);
  }
  return { definition, name };
}

const wanted = process.argv.slice(2).map(asked);
const devices = wanted.length ? wanted : definitions.map((definition) => ({ definition }));
for (const [index, { definition, name }] of devices.entries()) {
  const address = `0x${(index + 1).toString(16).padStart(16, "0")}`;
  const device = new Paired(definition, name ?? address, address);
  console.log(JSON.stringify(await describe(device)));
}
