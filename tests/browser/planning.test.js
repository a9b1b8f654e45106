// The page plans what it shows, and nothing that is left from another face, part or machine.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CUT, card, sample, typed, visit } from "./visit.js";

/** The plate's faces. */
const [RECESS, BORE, HOLE] = [2, 3, 4];
const GRBL = typed("grbl.txt", "$110=1500\n$111=1500\n$112=500\n$120=200\n$121=200\n$122=100\n");

async function onThePlate(context) {
  const user = await visit(context);
  await user.open(sample("motor-plate.dxf"));
  const kinds = () => user.page.locator("#operations [name=kind]").evaluateAll((lists) => lists.map((list) => list.value || "pocket"));
  return { ...user, kinds };
}

test("a hole that is clicked off leaves no drill behind, and nor does a drill that becomes a bore", async (context) => {
  const { face, fill, field, kinds, status, saved } = await onThePlate(context);
  await fill(CUT);
  await face(HOLE);
  await fill({ depth: 2, feed: 100, rpm: 3000 }, card(1));
  for (const number of [HOLE, BORE]) await face(number);
  assert.deepEqual(await kinds(), ["bore"]);
  for (const kind of ["drill", "bore"]) await field("kind", card(1)).selectOption(kind);
  await status("passed");
  assert.match(await saved("Save job file"), /tool = 6\nfeed = 1200\nrpm = 12000\ndepth = 2\nkind = "bore"/);
});

test("faces that are picked before the tool is typed are sorted once it is", async (context) => {
  const { face, fill, kinds, status } = await onThePlate(context);
  for (const number of [RECESS, HOLE, BORE, HOLE + 1]) await face(number);
  await fill({ depth: 2 }, card(1));
  await fill(CUT);
  assert.match(await status("waiting"), /fields: feed, spindle speed/);
  assert.deepEqual(await kinds(), ["pocket", "drill", "bore"]);
  await fill({ tool: 3 });
  await status("passed");
  assert.deepEqual(await kinds(), ["pocket", "bore", "pocket"]);
});

test("a face that the tool cannot enter gets no green banner, and stock that stays is placed", async (context) => {
  const { open, face, fill, status, picture } = await visit(context);
  await open(typed("two.wkt", "MULTIPOLYGON (((0 0, 30 0, 30 20, 0 20, 0 0)), ((40 0, 44 0, 44 20, 40 20, 40 0)))"));
  await face(1);
  await fill({ depth: 1 }, card(1));
  await fill(CUT);
  assert.match(await status("passed"), /[\d.]+ mm² of stock stays out of the tool's reach in 4 places, most at X/);
  await face(2);
  assert.match(await status("partial"), /^Not all is cut: the tool cannot enter 1 face, at X 42 mm/);
  await picture("12-skipped");
});

test("a new operation takes no other's depth, and each part that is cut out is shown", async (context) => {
  const { page, open, face, fill, field, status } = await onThePlate(context);
  await fill(CUT);
  await page.click("#cut-out");
  await fill({ depth: 6 }, card(1));
  await face(RECESS);
  await status("waiting");
  assert.equal(await field("depth", card(1)).inputValue(), "");
  assert.equal(await field("depth", card(1)).getAttribute("aria-invalid"), "true");
  await open(typed("two.wkt", "MULTIPOLYGON (((0 0, 30 0, 30 20, 0 20, 0 0)), ((50 0, 80 0, 80 20, 50 20, 50 0)))"));
  await page.click("#cut-out");
  assert.equal((await page.getAttribute("#picker .edge", "d")).match(/M/g).length, 2);
  assert.match(await page.textContent(card(1)), /2 parts/);
});

test("inches hold through a kept machine, a reload and another part, and if chosen while the page loads", async (context) => {
  const { page, open, face, fill, keep, reload, status, saved } = await onThePlate(context);
  await page.selectOption("#units", "inch");
  await page.selectOption("#units", "mm");
  await fill({ ...CUT, "link-feed": 3000 });
  await keep("machine", "router");
  const held = new Promise((hold) => page.route("**/main.js", hold, { times: 1 }));
  await page.reload({ waitUntil: "commit" });
  await page.selectOption("#units", "inch");
  await (await held).continue();
  const isInInches = async () => {
    await status("passed");
    assert.match(await saved("Save program"), /^G20/m);
  };
  await face(RECESS);
  await fill({ depth: 0.05 }, card(1));
  await fill({ "link-feed": 100 });
  await page.selectOption("[name=saved-machine]", "router");
  await isInInches();
  await reload();
  await open(sample("rectangle.wkt"));
  await face(1);
  await fill({ depth: 0.05 }, card(1));
  await isInInches();
});

test("a machine from a machine file is kept with its limits", async (context) => {
  const { page, open, face, fill, field, keep, unfold, reload, status, saved } = await onThePlate(context);
  await unfold("Machine");
  await page.getByLabel("Choose the machine file").setInputFiles(GRBL);
  await status();
  await keep("machine", "router");
  await fill({ ...CUT, "link-feed": 9000 });
  assert.equal(await field("saved-machine").inputValue(), "");
  await reload();
  await open(sample("rectangle.wkt"));
  await field("saved-machine").selectOption("router");
  await face(1);
  await fill({ depth: 1 }, card(1));
  await status("passed");
  assert.equal(Math.max(...(await saved("Save program")).match(/(?<=F)\d+/g)), 1500);
  await fill({ "link-feed": 9000 });
  await open(GRBL);
  assert.equal(await field("link-feed").inputValue(), "1500");
});

test("only the tool and the machine carry over, and a sample neither gives nor takes a tool", async (context) => {
  const { page, open, face, fill, field, unfold, status, saved } = await onThePlate(context);
  for (const group of ["Tool", "Cut", "Machine", "Program"]) await unfold(group);
  await fill({ tool: 5, rpm: 9000, flutes: 2, "chip-load": 0.04, "link-feed": 3000, "program-number": 7, "clearance-height": 40, "work-offset": 55 });
  await page.click("#close");
  await page.getByRole("button", { name: /A plate/ }).click();
  await face(RECESS);
  await status("passed");
  await open(sample("rectangle.wkt"));
  assert.deepEqual([await field("tool").inputValue(), await field("feed").inputValue()], ["5", ""]);
  assert.equal(await page.textContent("#settings > details > summary small"), "flutes, chip load");
  await face(1);
  await status("waiting");
  assert.match(await saved("Save job file"), /\[machine\]\nlink-feed = 3000\n\n/);
});

test("scale takes every key, and moves the zero, the faces and their drills", async (context) => {
  const { page, face, fill, field, unfold, kinds, status } = await onThePlate(context);
  await fill(CUT);
  for (const number of [RECESS, HOLE]) await face(number);
  await page.click("#zero-centre");
  await unfold("Drawing");
  await field("scale").click();
  for (const key of "1.25") await page.keyboard.press(key).then(() => status());
  assert.deepEqual([await field("scale").inputValue(), await field("origin").inputValue()], ["1.25", "75,43.75"]);
  assert.deepEqual([await kinds(), await field("tool", card(2)).inputValue()], [["pocket", "drill"], "5.25"]);
  assert.equal(await page.locator(".face[aria-checked=true]").count(), 2);
});

test("a model's extents are shown, and the stock that stays on it", async (context) => {
  const { page, open, fill, status } = await visit(context);
  await open(sample("mould.stl"));
  assert.match(await page.textContent("#size"), /X 0 mm to 90 mm, Y 0 mm to 60 mm, Z -20 mm to 0 mm/);
  await fill({ ...CUT, tool: 12 });
  assert.match(await status("passed"), /\d mm³ of stock stays, up to [\d.]+ mm thick at X/);
});

test("a model's surface is finished from its card", async (context) => {
  const { page, open, fill, status } = await visit(context);
  await open(sample("mould.stl"));
  await fill({ ...CUT, tool: 12 });
  await status("passed");
  assert.ok(await page.isHidden("#finished"));
  await page.click("#add-operation");
  await page.selectOption(`${card(2)} [name=kind]`, "surface");
  await fill({ tool: 12, "corner-radius": 6, scallop: 0.05, feed: 1200, rpm: 12000 }, card(2));
  await page.waitForSelector("#finished", { timeout: 60_000 });
});

test("messages name the form's fields, in its units", async (context) => {
  const { page, face, fill, status } = await onThePlate(context);
  await page.selectOption("#units", "inch");
  await face(RECESS);
  await fill({ depth: 0.5 }, card(1));
  await fill({ tool: "1/4", feed: 50, rpm: 12000, "stock-box": "-1,-1,-0.25,6,4,0" });
  assert.equal(await status("failed"), "Depth: the floor is 0.2500 in below the stock; if there is room to cut there, give “Below stock”");
});

test("a bad value marks its one field, by its card's number", async (context) => {
  const { page, open, face, fill, status } = await onThePlate(context);
  await fill(CUT);
  await page.click("#add-operation");
  for (const number of [RECESS, BORE]) {
    await page.click("#add-operation");
    await face(number);
  }
  await fill({ depth: 1 }, card(2));
  for (const depth of ["deep", -1]) {
    await fill({ depth }, card(3));
    assert.match(await status("failed"), /^Operation 3: depth: /);
    assert.deepEqual(await page.locator("[aria-invalid]").evaluateAll((all) => all.map((control) => control.value)), [String(depth)]);
  }
  await open(typed("empty.dxf", ""));
  assert.ok(await page.isVisible("#trouble"));
  await fill({ depth: 1 }, card(3));
  await status("passed");
  assert.ok(await page.isHidden("#trouble"));
});
