import assert from "node:assert/strict";
import { test } from "node:test";
import { SOURCE, focused, open, shows } from "./pages.mjs";

async function press(page, button, step) {
  await page.click(button);
  await shows(page, "#steps", `step ${step}`);
}

/** The pixels that have a cell's colour, as no line or text has. */
function colouredPixels(page) {
  return page.locator("#picture").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4) count += data[i + 3] === 255 && data[i + 2] - data[i] > 45;
    return count;
  });
}

test("it steps both ways, and stops at breakpoints and watches", async () => {
  const page = await open({ source: "+++\n[->++<]\n>." });
  await press(page, "#forward", 1);
  await press(page, "#over", 3);
  await shows(page, ".next-command", "[");
  await press(page, "#back", 2);
  await shows(page, "#selection", "(0) = 2");

  await page.click("#source .cm-lineNumbers .cm-gutterElement:text-is('3')");
  await press(page, "#continue", 22);
  await shows(page, "#see-status", "at a breakpoint");
  await page.focus("#picture");
  await page.keyboard.press("ArrowRight");
  await shows(page, "#selection", "(1) = 6");
  await page.keyboard.press("w");
  await shows(page, "#watches span", "(1) = 6");
  await press(page, "#reverse", 19);
  await shows(page, "#watches span", "(1) = 5");

  await page.fill("#timeline", "24");
  await shows(page, "#see-status", "the program has ended");
  await press(page, "#restart", 0);
});

test("it plays at a chosen speed, asks for input, and can pause an endless run", async () => {
  const page = await open({ source: ",.[]", asksForMore: true });
  await page.fill("#speed", "8");
  await page.click("#play");
  await shows(page, "#see-status", "waiting for input");
  await page.keyboard.type("x\n");
  await shows(page, "#see-output", "x");
  await shows(page, "#steps", /,\d+,/);
  await page.click("#play");
  await shows(page, "#see-status", "paused");
});

test("it opens on tapes within cells, which can be entered", async () => {
  const page = await open();
  await shows(page, "#see-output", /4\n5$/);
  await page.focus("#picture");
  for (const [key, selector, text] of [
    ["ArrowLeft", "#selection", "(2) = 4 = count 4 + offset 0"],
    ["Enter", "#path", "(2) = 4this tape"],
    ["ArrowLeft", "#selection", "(2) = 1"],
    ["ArrowLeft", "#selection", "(1) = 3 = count 3 + offset 0"],
    ["Enter", "#path", "(2) = 4(1) = 3this tape"],
    ["Backspace", "#path", "(2) = 4this tape"],
  ]) {
    await page.keyboard.press(key);
    await shows(page, selector, text);
  }
  await page.click("#path button");
  await shows(page, "#path", "top tape");
});

test("the picture shows any plane, and can be panned and zoomed", async () => {
  const page = await open({ name: "a.hdbf", source: "^^^>+>+>+<<<" });
  const settled = () => page.waitForTimeout(400).then(() => colouredPixels(page));
  await press(page, "#continue", 12);
  assert.equal(await settled(), 0);
  await page.fill("#across", "3");
  await page.keyboard.press("Tab");
  const near = await settled();
  assert(near > 3 * 30 * 30);

  const { x, y, width, height } = await page.locator("#picture").boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.wheel(0, 600);
  const far = await settled();
  assert(far > 0 && far < near / 4);
  await page.mouse.down();
  await page.mouse.move(x + 2 * width, y);
  await page.mouse.up();
  assert.equal(await settled(), 0);
  await page.check("#follows");
  assert((await settled()) > 0);
});

test("it fits a phone, in the dark", async () => {
  const page = await open("", { viewport: { width: 360, height: 740 }, colorScheme: "dark", hasTouch: true });
  await shows(page, "#see-status", "the program has ended");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(17, 16, 24)");
  assert((await colouredPixels(page)) > 0);
});

test("the timeline can be dragged at once, and the first command can be a breakpoint", async () => {
  const page = await open({ source: "+++\n[-]" });
  await page.waitForSelector("#timeline[max='10']");
  await page.click("#source .cm-lineNumbers .cm-gutterElement:text-is('1')");
  await page.click("#continue");
  await shows(page, "#see-status", "at a breakpoint");
  await press(page, "#continue", 10);
  await press(page, "#play", 0);
  await shows(page, "#see-status", "at a breakpoint");
});

test("a watch stops when a cell's count changes, names its tape, and can be removed", async () => {
  const page = await open({ name: "a.inuck", source: ";>>;>>+>+:>>:>>" });
  await page.click("#watch");
  await shows(page, "#watches span", "(0) = 0, on the first tape");
  await press(page, "#continue", 7);
  await shows(page, "#watches span", /^\(0\) = 1 = count 1/);
  await page.click("#watch");
  await shows(page, "#watches li:nth-child(2) span", "(2) = 1, in (2), in (0), on the first tape");
  // Neither the second cell of the inner tape nor leaving it changes what is watched.
  await press(page, "#continue", 15);
  await page.reload();
  await page.click("#watches button");
  await shows(page, "#watches", "(2) = 0, in (2), in (0), on the first tape×");
  await press(page, "#continue", 7);
  await shows(page, "#see-status", "a watched cell has changed");
});

test("going up shows the cell that holds the tape, and a grid has no third axis", async () => {
  const page = await open({ name: "a.inuck", source: `${">".repeat(41)};+` });
  await press(page, "#continue", 43);
  await page.click("#path button");
  await shows(page, "#selection", /^\(41\) = 1/);
  assert((await colouredPixels(page)) > 0);
  assert(await (await open({ name: "a.gf", source: "+n+" })).isHidden("#plane"));
});

test("an error outlasts a change of tab", async () => {
  const page = await open({ name: "a.gf", source: "+w" });
  await page.click("#continue");
  await shows(page, "#see-status", /^error/);
  await page.click("[aria-controls=run]");
  await page.click("[aria-controls=see]");
  await page.waitForTimeout(300);
  await shows(page, "#see-status", /^error/);
});

test("typed input can be seen and cleared, and the step keys come back after it", async () => {
  const page = await open({ source: ",.,.", asksForMore: true });
  await page.click("#forward");
  await shows(page, "#see-status", "waiting for input");
  await page.keyboard.type("oops\n");
  await shows(page, "#typed", "oops\\n");
  await page.waitForSelector("#see-prompt", { state: "hidden" });
  await page.keyboard.press("s");
  await shows(page, "#see-output", "o");

  await page.click("#clear-typed");
  await shows(page, "#steps", "step 0");
  await page.fill("#speed", "0");
  await page.click(SOURCE);
  await page.evaluate(() => document.querySelector("#play").click());
  await shows(page, "#see-status", "waiting for input");
  assert.equal(await focused(page), "source");
});

test("the picture has room in a short window and on a phone", async () => {
  for (const [width, height, least] of [
    [1366, 625, 230],
    [390, 720, 200],
  ]) {
    const page = await open("", { viewport: { width, height } });
    await shows(page, "#path", /tape/);
    const picture = await page.locator("#picture").boundingBox();
    const path = await page.locator("#path").boundingBox();
    assert(picture.height >= least && picture.y + picture.height <= height, JSON.stringify(picture));
    assert(path.y + path.height <= picture.y);
  }
});
