// Serves dist/site/ to this computer alone. PORT chooses the port, and 0 takes any.

import { readFile, readdir } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm" };
const site = fileURLToPath(new URL("../dist/site/", import.meta.url));
// Only a name on this list is served, so no path can lead out of the folder.
const names = new Set((await readdir(site, { recursive: true })).map((name) => `/${name.replaceAll("\\", "/")}`));

const server = createServer(async (request, response) => {
  const path = (request.url ?? "/").split("?")[0].replace(/^\/$/, "/index.html");
  const body = names.has(path) ? await readFile(join(site, path)).catch(() => null) : null;
  response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "application/octet-stream" }).end(body);
});
server.on("error", (error) => {
  console.error(`${error.message}; set PORT to choose another port`);
  process.exit(1);
});
server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`);
});
