// Builds the module and the types of its settings into dist/, and the static page into dist/site/.

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { Instance } from "../js/instance.js";
import { declarations } from "../js/request.js";
import { SAMPLES } from "../page/samples.js";

const TARGET = "wasm32-unknown-unknown";
const root = new URL("../../../", import.meta.url);
const here = (/** @type {string} */ path) => new URL(`../${path}`, import.meta.url);

/** @returns {string} the module's path */
function compile() {
  const flags = `target.${TARGET}.rustflags = ["-Ctarget-feature=+simd128", "-Clink-args=-zstack-size=8388608 --compress-relocations"]`;
  const command = ["build", "-p", "pocketmill-web", "--profile", "web", "--target", TARGET, "--config", flags, "--message-format", "json-render-diagnostics"];
  const { status, stdout } = spawnSync("cargo", command, { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: 1e8 });
  if (status !== 0) {
    console.error(`The build failed. It needs Rust with its WebAssembly target: rustup target add ${TARGET}`);
    process.exit(1);
  }
  const built = stdout.trim().split("\n").flatMap((line) => JSON.parse(line).filenames ?? []);
  return built.find((path) => path.endsWith("pocketmill_web.wasm"));
}

/**
 * @param {import("../js/request.js").Declaration} key
 * @returns {string} its line in an interface
 */
function property({ name, value, help, repeats }) {
  const one =
    value === null ? "boolean"
    : /^[a-z0-9-]+(\|[a-z0-9-]+)+$/.test(value) ? value.split("|").map((choice) => `"${choice}"`).join(" | ")
    : value.includes("=") ? "string | Record<string, number>"
    : value.includes(",") ? "string | readonly Quantity[]"
    : "Quantity";
  const camelCase = name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  return `  /** ${help} */\n  ${camelCase}?: ${repeats ? `${one} | readonly (${one})[]` : one};\n`;
}

/** @returns {Promise<string>} */
async function settingTypes() {
  const interfaces = Object.entries(declarations(await Instance.start())).map(
    ([call, keys]) => `export interface ${call[0].toUpperCase()}${call.slice(1)}Settings {\n${keys.map(property).join("")}}\n`,
  );
  return ['/** A number in millimetres, mm/min or degrees; or text, such as "1/4in". */\nexport type Quantity = number | string;\n', ...interfaces].join("\n");
}

function assembleSite() {
  cpSync(here("page"), here("dist/site/page"), { recursive: true, filter: (path) => !path.endsWith("index.html") });
  cpSync(here("page/index.html"), here("dist/site/index.html"));
  cpSync(here("js"), here("dist/site/js"), { recursive: true, filter: (path) => !path.endsWith(".ts") });
  cpSync(here("dist/pocketmill.wasm"), here("dist/site/dist/pocketmill.wasm"));
  for (const name of SAMPLES.flatMap((sample) => sample.files)) cpSync(new URL(`pockets/${name}`, root), here(`dist/site/samples/${name}`));

  // The view is the one that the command puts in its own pages.
  const player = new URL("src/preview/player/", root);
  const scripts = readdirSync(player).filter((name) => name.endsWith(".js") && name !== "start.js").sort();
  writeFileSync(here("dist/site/player.js"), ['"use strict";', ...scripts.map((name) => readFileSync(new URL(name, player), "utf8"))].join("\n"));
  cpSync(new URL("style.css", player), here("dist/site/player.css"));
}

const built = compile();
rmSync(here("dist"), { recursive: true, force: true });
mkdirSync(here("dist"));
cpSync(built, here("dist/pocketmill.wasm"));
writeFileSync(here("dist/settings.d.ts"), await settingTypes());
assembleSite();
