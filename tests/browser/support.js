// POCKETMILL names the command, and CHROMIUM the browser. Screenshots go to target/browser.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../../", import.meta.url));
export const out = `${root}target/browser`;
mkdirSync(out, { recursive: true });

export function pocketmill(...args) {
  return spawnSync(process.env.POCKETMILL ?? `${root}target/debug/pocketmill`, args, { encoding: "utf8", maxBuffer: 1e9 });
}

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  // WebGL is drawn in software where there is no graphics card.
  return chromium.launch({ executablePath, args: ["--disable-quic", "--enable-unsafe-swiftshader"] });
}

export const settled = (page) => page.waitForSelector("#stage[aria-busy=false]");

/** How many pixels of the stage show stock that is left, and how many a gouge. */
export async function colours(page) {
  await settled(page);
  return page.locator("#stage").evaluate((stage) => {
    const context = new OffscreenCanvas(stage.width, stage.height).getContext("2d");
    context.drawImage(stage, 0, 0);
    const { data } = context.getImageData(0, 0, stage.width, stage.height);
    const counts = { left: 0, gouge: 0, path: 0 };
    for (let at = 0; at < data.length; at += 4) {
      const [red, green, blue] = [data[at], data[at + 1], data[at + 2]];
      if (red > 3 * green) counts.gouge++;
      else if (red > 1.6 * blue) counts.left++;
      else if (blue > 2 * red) counts.path++;
    }
    return counts;
  });
}
