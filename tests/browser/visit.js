// Serves the web page, which must be built first, and drives it as a user would.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { after } from "node:test";
import { launch, out, root, settled } from "./support.js";

const server = spawn("node", [`${root}bindings/web/scripts/serve.js`], { env: { ...process.env, PORT: "0" } });
export const address = String((await once(server.stdout, "data"))[0]).trim();
const browser = await launch();
after(() => Promise.all([browser.close(), server.kill()]));

export const SCREENS = { desktop: { viewport: { width: 1440, height: 900 } }, tablet: { viewport: { width: 820, height: 1180 }, hasTouch: true } };
export const CUT = { tool: 6, feed: 1200, rpm: 12000 };
export const sample = (name) => `${root}pockets/${name}`;
export const typed = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
export const card = (number) => `#operations > li:nth-child(${number})`;

export async function visit(context, screen = "desktop") {
  const page = await browser.newPage(SCREENS[screen]);
  page.setDefaultTimeout(120_000);
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
  page.on("request", (request) => (request.method() === "GET" && /^(blob:|data:)/.test(request.url().replace(address, "data:"))) || trouble.push(request.url()));
  context.after(() => page.close().then(() => assert.deepEqual(trouble, [])));
  /** The questions that the page has asked, and how the next are answered. */
  const dialogs = { asked: [], agrees: true, name: "" };
  page.on("dialog", (dialog) => {
    if (dialog.type() === "prompt") return dialog.accept(dialogs.name);
    dialogs.asked.push(dialog.message());
    return dialogs.agrees ? dialog.accept() : dialog.dismiss();
  });
  await page.goto(address);

  const idle = () => page.waitForSelector("body[aria-busy=false]");
  const field = (name, within = "#settings") => page.locator(`${within} [name="${name}"]`).first();
  async function save(button) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: button }).click()]);
    await download.saveAs(`${out}/${download.suggestedFilename()}`);
    return `${out}/${download.suggestedFilename()}`;
  }
  return {
    page,
    dialogs,
    field,
    save,
    saved: async (button) => readFileSync(await save(button), "utf8"),
    face: (number) => page.getByRole("checkbox", { name: new RegExp(`^Face ${number}:`) }).press("Enter"),
    reload: () => page.reload().then(idle),
    async open(...files) {
      await page.setInputFiles("#chooser", files.map((file) => (typeof file === "string" ? typed(basename(file), readFileSync(file)) : file)));
      await idle();
    },
    async fill(values, within) {
      for (const [name, value] of Object.entries(values)) await field(name, within).fill(String(value));
    },
    async unfold(group, within = "#settings") {
      for (const summary of [page.locator(`${within} > details > summary`), page.locator(`${within} details details > summary`).getByText(group, { exact: true })]) {
        if (!(await summary.evaluate((own) => own.parentElement.open))) await summary.click();
      }
    },
    async keep(kind, name) {
      dialogs.name = name;
      await page.click(`[name=keep-${kind}]`);
    },
    async status(state) {
      await idle();
      await page.waitForSelector("#status:not([data-state=working])");
      if (state) assert.equal(await page.getAttribute("#status", "data-state"), state, await page.textContent("#status"));
      return page.textContent("#status");
    },
    async picture(name) {
      if (await page.isVisible("#stage")) await settled(page);
      await page.screenshot({ path: `${out}/${screen}-${name}.png` });
    },
  };
}
