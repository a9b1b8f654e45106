// The page's verdict on a program is of the files that the user gave, and of nothing else.
import assert from "node:assert/strict";
import { test } from "node:test";
import { root } from "./support.js";
import { CUT, sample, typed, visit } from "./visit.js";

/** A block from 0,0 to 50,30, with its top at Z0. */
const LID = `${root}tests/data/defaults/lid.stl`;
/** A pass along its side, with the tool's centre at `y`. */
const pass = (y, comment = "(T1 D=6. CR=0. - flat end mill)") => `${comment}\nG21 G90\nT1 M6\nS9000 M3\nG0 X-9 Y${y} Z5\nG1 Z-2 F600\nX59\nG0 Z5\nM2\n`;
const [GOUGING, CLEAN] = [typed("gouging.nc", pass(-2.8)), typed("clean.nc", pass(-3))];

test("no remembered tool enters a verdict", async (context) => {
  const { page, open, fill, face, status } = await visit(context);
  await open(sample("rectangle.wkt"));
  await face(1);
  await fill({ depth: 1 }, "#operations");
  await fill({ ...CUT, tool: 4, feed: 100, engagement: 20 });
  await status("passed");
  await open(GOUGING, LID);
  await status("failed");
  assert.match(await page.textContent("#marks"), /gouge of 0\.200 mm/);
  await fill({ tool: 8 });
  await open(CLEAN, LID);
  assert.match(await status("passed"), /The part is lid\.stl/);
});

test("each program is checked, and a file that is not used is named", async (context) => {
  const { page, open, status, picture } = await visit(context);
  await open(CLEAN, GOUGING, LID);
  assert.match(await status("failed"), /1 fault in gouging\.nc/);
  await picture("11-two-programs");
  await page.selectOption("#shown", "clean.nc");
  await status("failed");
  await open(sample("motor-plate.toml"), CLEAN, LID, typed("notes.txt", "Cut two."));
  assert.match(await status("passed"), /Not used: motor-plate\.toml, notes\.txt\./);
  await open(sample("deep.toml"), sample("motor-plate.toml"), sample("rounded.wkt"));
  assert.match(await status("passed"), /Not used: motor-plate\.toml/);
});

test("a program and its model add up, in either order", async (context) => {
  const { page, open, fill, status } = await visit(context);
  await open(GOUGING);
  await fill({ "stock-box": "-5,-5,-10,55,35,0" });
  assert.match(await status("passed"), /Gouges were not looked for/);
  await open(LID);
  await status("failed");
  await page.click("#close");
  await open(LID);
  await open(GOUGING);
  await status("failed");
  assert.equal(await page.textContent("#opened"), "lid.stl, gouging.nc");
});

test("programs and tool tables are told by what they hold", async (context) => {
  const { page, open, status } = await visit(context);
  const table = typed("tools.txt", "T1 P1 D6 ;flat\n");
  await open(table);
  for (const name of ["part.txt", "PART.MPF", "part"]) {
    await open(typed(name, pass(-2.8, "")), LID, ...(name === "part.txt" ? [] : [table]));
    assert.match(await status("failed"), /^Check failed: 1 fault\. The part is lid\.stl\. Run/);
  }
  await open(typed("notes.txt", "Cut two."));
  assert.match(await page.textContent("#trouble"), /notes\.txt: this is no drawing/);
});

test("a program is timed on the controller that the form shows", async (context) => {
  const { open, field, fill, status } = await visit(context);
  const circles = typed("circles.nc", `(T1 D=6. CR=0. - flat end mill)\nG21 G90\nT1 M6\nS9000 M3\nG0 X0 Y0 Z5\nF6000\n${"G2 X0 Y0 I1 J0\n".repeat(200)}`);
  await open(circles, LID);
  await fill({ acceleration: 100 });
  const timeOn = async () => /Run time [^.]*/.exec(await status("passed"))[0];
  assert.equal(await field("post").locator("option:checked").textContent(), "linuxcnc");
  const onLinuxCnc = await timeOn();
  await field("post").selectOption("grbl");
  assert.notEqual(await timeOn(), onLinuxCnc);
});
