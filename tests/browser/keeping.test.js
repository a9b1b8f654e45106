// The page loses no work, and saves what it shows.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CUT, card, sample, typed, visit } from "./visit.js";

test("work outlives a reload, and is replaced only with the user's leave", async (context) => {
  const { page, dialogs, open, face, fill, reload, status, saved } = await visit(context);
  await open(sample("motor-plate.dxf"));
  await face(2);
  await fill({ depth: 1 }, card(1));
  await fill(CUT);
  await reload();
  await status("passed");
  dialogs.agrees = false;
  await open(sample("bracket.dxf"));
  assert.match(dialogs.asked.pop(), /motor-plate\.dxf is not saved/);
  assert.match(await saved("Save job file"), /motor-plate\.dxf[^]*depth = 1\npick = \["40,35"\]/);

  await open(sample("deep.toml"));
  assert.deepEqual(dialogs.asked, [], "that work was saved");
  await page.fill("#job-text", "# mine\nversion = 1\n");
  await reload();
  await open(sample("bracket.dxf"));
  await page.click("#close");
  assert.equal(dialogs.asked.length, 2);
  assert.equal(await page.inputValue("#job-text"), "# mine\nversion = 1\n");
});

test("Keep asks before it overwrites a name", async (context) => {
  const { dialogs, open, fill, field, keep } = await visit(context);
  await open(sample("rectangle.wkt"));
  for (const [tool, agrees, kept] of [[6, false, "6"], [8, false, "6"], [8, true, "8"]]) {
    dialogs.agrees = agrees;
    await fill({ tool });
    await keep("tool", "mill");
    await fill({ tool: 1 });
    await field("saved-tool").selectOption("mill");
    assert.equal(await field("tool").inputValue(), kept);
  }
  assert.equal(dialogs.asked.length, 2);
});

test("tools and machines that were kept in version 1 of the storage open whole", async (context) => {
  const { page, open, face, fill, field, reload, status, saved } = await visit(context);
  const stored = {
    units: "mm",
    last: { tool: "4", feed: "800", "work-offset": "56" },
    tool: [["rougher", { tool: "1/4in", flutes: "3", feed: "50ipm", rpm: "9000" }]],
    machine: [["mill", { post: "linuxcnc", "link-feed": "4000", "work-offset": "55", "output-units": "inch", "home-for-tool-change": "true" }]],
  };
  await page.evaluate((text) => localStorage.setItem("pocketmill-1", text), JSON.stringify(stored));
  await reload();
  await open(sample("rectangle.wkt"));
  assert.equal(await field("feed").inputValue(), "800");
  await field("saved-tool").selectOption("rougher");
  await field("saved-machine").selectOption("mill");
  await face(1);
  await fill({ depth: 1 }, card(1));
  await status("passed");
  const [machine, operation] = tables(await saved("Save job file")).slice(1);
  assert.deepEqual(machine, { post: "linuxcnc", "link-feed": "4000", "work-offset": "55", "output-units": "inch", retract: "g28" });
  assert.deepEqual(operation, { ...stored.tool[0][1], depth: "1", pick: operation.pick });
});

/** The top of a job file and each of its tables, with every value as text. */
function tables(job) {
  const entries = (table) => [...table.matchAll(/^([\w-]+) = (.*)$/gm)].map(([, name, value]) => [name, [JSON.parse(value)].flat().join(";")]);
  return job.split(/^\[.*\]$/m).map((table) => Object.fromEntries(entries(table)));
}

/** The figures that the form shows, shared and on each card that has something to cut, with the faces of its colour. */
function shown() {
  const values = (root) => {
    const controls = [...root.querySelectorAll(".field [name]")].map(({ name, type, value, checked }) => [name, type === "checkbox" ? checked && "true" : value]);
    return Object.fromEntries(controls.filter(([, value]) => value));
  };
  const colour = (node) => node.style.getPropertyValue("--colour");
  const faces = [...document.querySelectorAll(".face")];
  const cards = [...document.querySelectorAll("#operations > li")].map((item) => ({
    values: values(item),
    title: item.querySelector("label").textContent,
    faces: faces.flatMap((face, index) => (colour(face) === colour(item) ? [index] : [])),
  }));
  return { shared: values(document.querySelector("#settings")), cards: cards.filter(({ title }) => !/Click its/.test(title)) };
}

const PLATE = "MULTIPOLYGON (((0 0, 70 0, 70 30, 0 30, 0 0), (5 5, 25 5, 25 25, 5 25, 5 5), (40 5, 60 5, 60 25, 40 25, 40 5)))";

for (const seed of [1, 2, 3]) {
  test(`after random clicks, edits, drops and reloads, the job file holds what the page shows (seed ${seed})`, async (context) => {
    const { page, dialogs, open, face, fill, field, keep, unfold, reload, status, saved } = await visit(context);
    let state = seed;
    const below = (count) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count);
    const oneOf = (...choices) => choices[below(choices.length)];
    const cards = () => page.locator("#operations > li").count();
    const onACard = (act) => async () => (await cards()) > 0 && act(card(1 + below(await cards())));
    const click = async () => (await cards()) < 5 && face(1 + below(await page.locator(".face").count()));
    const steps = [
      click,
      click,
      click,
      async () => (await cards()) < 4 && page.click((await page.isVisible("#cut-out")) ? oneOf("#cut-out", "#add-operation") : "#add-operation"),
      () => fill({ tool: oneOf(3, 6, 10, "") }),
      () => fill({ [oneOf("feed", "rpm", "link-feed")]: oneOf(900, 1500, "") }),
      () => field("post").selectOption(oneOf("", "fanuc")),
      () => unfold("Drawing").then(() => fill({ scale: oneOf(2, 0.5, "") })),
      () => page.click(oneOf("#zero-centre", "#zero-corner")),
      onACard((one) => fill({ depth: oneOf(1, 2, "") }, one)),
      onACard((one) => field("kind", one).selectOption(oneOf("", "drill", "bore", "profile"))),
      onACard((one) => page.locator(`${one} .buttons button`).nth(oneOf(0, -1)).click()),
      async () => (await field("tool").inputValue()) && keep("tool", "mine").then(() => fill({ tool: 5 })).then(() => field("saved-tool").selectOption("mine")),
      () => ((dialogs.agrees = below(4) === 0), open(oneOf(sample("motor-plate.dxf"), typed("plate.wkt", PLATE)))),
      reload,
    ];
    const compare = async () => {
      await page.waitForSelector("#save-job:enabled, #status[data-state=waiting]");
      // What is folded away is shown too.
      await page.locator("#form details:not([open])").evaluateAll((all) => all.forEach((details) => (details.open = true)));
      await page.waitForFunction(() => [...document.querySelectorAll("#form details")].every((details) => details.children.length > 1));
      const { shared, cards } = await page.evaluate(shown);
      if (cards.length === 0) return 0;
      const [{ version, drawing, ...top }, machine, ...operations] = tables(await saved("Save job file"));
      assert.deepEqual([version, drawing], ["1", await page.textContent("#opened")]);
      const { tool, feed, rpm, ...rest } = shared;
      assert.deepEqual({ ...top, ...machine }, rest);
      const cut = JSON.parse(JSON.stringify({ tool, feed, rpm }));
      const expected = cards.map(({ values }) => ({ ...(values.kind === "drill" ? { "tool-type": "drill" } : values.tool ? {} : cut), ...values }));
      const picks = operations.map((operation) => operation.pick?.split(";") ?? []);
      operations.forEach((operation) => delete operation.pick);
      assert.deepEqual(operations, expected);
      // A face in several operations has the colour of the last.
      const facesAt = (points) => points.map(([x, y]) => [...document.querySelectorAll(".face")].findIndex((face) => face.isPointInFill(new DOMPoint(x, -y))));
      const faces = await Promise.all(picks.map((own) => page.evaluate(facesAt, own.map((pick) => pick.split(",").map(Number)))));
      const last = faces.map((own, index) => own.filter((face) => !faces.slice(index + 1).flat().includes(face)).sort());
      assert.deepEqual(last, cards.map((one) => one.faces.sort()));
      return cards.length;
    };

    await open(sample("motor-plate.dxf"));
    await status();
    let compared = 0;
    for (let step = 1; step <= 60; step++) {
      await oneOf(...steps)();
      if (step % 10 === 0) compared += await compare();
    }
    assert.ok(compared > 0);
  });
}
