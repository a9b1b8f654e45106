// Drives the web page as a user would. It must be built first.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { out, pocketmill, root } from "./support.js";
import { SCREENS, sample, visit } from "./visit.js";

for (const screen of Object.keys(SCREENS)) {
  test(`on a ${screen}, two faces are clicked, and the command agrees with what is saved`, async (context) => {
    const { page, open, fill, status, save, picture } = await visit(context, screen);
    await picture("1-welcome");
    await open(sample("motor-plate.dxf"));
    assert.match(await status("waiting"), /Click a face/);
    await picture("2-opened");
    for (const name of [/^Face 2/, /^Face 3/]) await page.getByRole("checkbox", { name })[screen === "tablet" ? "tap" : "click"]();
    assert.match(await status("waiting"), /depth, tool diameter, feed, spindle speed/);
    assert.ok(await page.getByRole("button", { name: "Save program" }).isDisabled());
    await picture("3-clicked");
    await fill({ depth: 3 }, "#operations");
    await fill({ tool: 6, feed: 1200, rpm: 12000 });
    await page.click("#zero-centre");
    await status("passed");
    await picture("4-planned");

    const cut = "--pick 40,35 --pick 88,35 --origin 60,35 --tool 6 --depth 3 --feed 1200 --engagement 60 --report -".split(" ");
    const checked = pocketmill("verify", await save("Save program"), "--pocket", sample("motor-plate.dxf"), ...cut);
    assert.equal(checked.status, 0, checked.stderr);
    copyFileSync(sample("motor-plate.dxf"), `${out}/motor-plate.dxf`);
    const native = JSON.parse(pocketmill("plan", await save("Save job file"), "--report", "-").stdout);
    for (const figure of ["time_s", "removed_mm3"]) assert.ok(Math.abs(native[figure] / JSON.parse(checked.stdout)[figure] - 1) < 0.02, figure);
    assert.match(readFileSync(await save("Save setup sheet"), "utf8"), /stick-out/i);
  });

  test(`on a ${screen}, a model's program passes the command's check`, async (context) => {
    const { open, fill, status, save, picture } = await visit(context, screen);
    await open(sample("mould.stl"));
    await status("waiting");
    await fill({ tool: 8, feed: 1200, rpm: 12000, "stock-to-leave": 0.3 });
    await status("passed");
    await picture("5-model");
    const checked = pocketmill("verify", await save("Save program"), "--part-model", sample("mould.stl"), "--stock-box", "0,0,-20,90,60,0", "--tool", "8");
    assert.equal(checked.status, 0, checked.stderr);
  });
}

test("a bad file or setting gets its message, and the page lives on", async (context) => {
  const { page, open, fill, status, picture } = await visit(context);
  await open(`${root}tests/data/refused/truncated.dxf`);
  await page.waitForSelector("#trouble:has-text('truncated.dxf')");
  await picture("6-bad-file");
  await page.getByRole("button", { name: /A plate/ }).click();
  await page.getByRole("checkbox", { name: /^Face 2/ }).click();
  await status("passed");
  await fill({ engagement: 500 });
  assert.doesNotMatch(await status("failed"), /toml/);
  assert.equal(await page.getAttribute("#settings [name=engagement]", "aria-invalid"), "true");
  assert.ok(await page.getByRole("button", { name: "Save program" }).isDisabled());
  await fill({ engagement: 40, "stick-out": 2 });
  await status("failed");
  await picture("7-refused");
  await fill({ "stick-out": 20 });
  await page.click("#cancel");
  await status("cancelled");
  await page.click("#retry");
  await status("passed");
});

test("a dropped name with markup stays text, and all works by keyboard", async (context) => {
  const { page, fill, status, save } = await visit(context);
  const name = `<img src=x onerror=alert(1)>"'.wkt`;
  await page.evaluate((name) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["POLYGON ((0 0, 40 0, 40 30, 0 30, 0 0))"], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, name);
  await status("waiting");
  await page.focus("#zoom-out");
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  await fill({ depth: 2 }, "#operations");
  await fill({ tool: 6, feed: 900, rpm: 9000 });
  await status("passed");
  assert.equal(await page.textContent("#opened"), name);
  assert.equal(await page.locator("img").count(), 0);
  assert.doesNotMatch(readFileSync(await save("Save setup sheet"), "utf8"), /<img/);
});

test("a whole plate is made in inches, and the tool is remembered", async (context) => {
  const { page, open, fill, status, save, picture, keep } = await visit(context);
  await open(sample("motor-plate.dxf"));
  await status("waiting");
  await page.selectOption("#units", "inch");
  await fill({ tool: "1/4", feed: 50, rpm: 12000 });
  await keep("tool", "<b>quarter");
  await page.getByRole("checkbox", { name: /^Face 2/ }).click();
  await fill({ depth: 0.1 }, "#operations");
  for (const name of [/^Face 4/, /^Face 5/]) await page.getByRole("checkbox", { name }).click();
  assert.match(await status("waiting"), /depth, feed, spindle speed/);
  await fill({ depth: 0.25, feed: 8, rpm: 4000 }, "#operations > li:nth-child(2)");
  await page.click("#cut-out");
  await fill({ depth: 0.25 }, "#operations > li:nth-child(3)");
  await status("passed");
  await picture("8-plate");
  assert.match(readFileSync(await save("Save program 3"), "utf8"), /G20[^]*Z-0\.25\b/);
  assert.match(readFileSync(await save("Save setup sheet"), "utf8"), /motor-plate-3-T1\.nc/);

  await page.reload();
  await open(sample("bracket.dxf"));
  await status("waiting");
  await fill({ tool: 1, feed: 1 });
  await page.selectOption("[name=saved-tool]", "<b>quarter");
  await page.selectOption("#units", "mm");
  assert.equal(await page.inputValue("#settings [name=feed]"), "1270");
});

test("a sample becomes a whole plate in a few clicks", async (context) => {
  const { page, fill, status, picture } = await visit(context);
  await page.getByRole("button", { name: /A plate/ }).click();
  for (const name of [/^Face 2/, /^Face 3/]) await page.getByRole("checkbox", { name }).click();
  assert.equal(await page.inputValue("#operations > li:nth-child(2) [name=kind]"), "bore");
  await page.click("#cut-out");
  for (const card of [2, 3]) await fill({ depth: 6 }, `#operations > li:nth-child(${card})`);
  await fill({ "stock-box": "-12,-12,-6,132,82,0" });
  await page.click("#place-zero");
  await page.getByRole("checkbox", { name: /^Face 5/ }).click();
  // The four holes are of one size, so which is face 5 hangs on the last digit of their areas.
assert.match(await page.inputValue("#settings [name=origin]"), /^(8|112),(8|62)$/);
  await status("passed");
  await page.locator("#form").evaluate((form) => form.scrollTo(0, 0));
  await picture("readme");
});

test("a job file waits for its drawing, and a program's faults are pinned", async (context) => {
  const { page, open, fill, status, picture } = await visit(context);
  await open(sample("motor-plate.toml"));
  assert.match(await status("failed"), /motor-plate\.dxf/i);
  await open(sample("motor-plate.dxf"));
  await status("passed");
  await picture("9-job");
  await open(`${root}tests/data/gouge.nc`, sample("rectangle.wkt"));
  await status("waiting");
  await fill({ depth: 3, tool: 6 });
  await status("failed");
  assert.ok((await page.locator("#pins .fault").count()) > 0);
  await picture("10-program");
});
