import assert from "node:assert/strict";
import { test } from "node:test";
import { open, shows } from "./pages.mjs";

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
  await shows(page, "#watches", "(1) = 6");
  await press(page, "#reverse", 19);
  await shows(page, "#watches", "(1) = 5");

  await page.fill("#timeline", "24");
  await shows(page, "#see-status", "the program has ended");
  await shows(page, "#see-output", "\x06");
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
  await shows(page, "#see-output", "3\n6\n4\n5\n");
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
