// HACS installs the committed bundle, so it must be what the sources give, and small.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import config from "./vite.config.js";

const LIMIT = 60_000;

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const { output } = await build({ logLevel: "warn", build: { write: false } });
const [{ code, fileName }] = output;
if (output.length > 1) {
  fail(`The build gives ${output.length} files, and only ${fileName} is served.`);
}

const shipped = await readFile(join(config.build.outDir, fileName), "utf8").catch(
  () => undefined,
);
if (shipped !== code) {
  fail(`${fileName} does not match its sources. Run: scripts/npm run build`);
}

const size = gzipSync(code).length;
if (size < LIMIT) console.log(`${fileName} is ${size} bytes gzipped.`);
else fail(`${fileName} is ${size} bytes gzipped, and must be under ${LIMIT}.`);
