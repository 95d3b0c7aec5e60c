// Output is shown as a terminal would show it, or in hexadecimal, or as an image.
import assert from "node:assert/strict";
import { test } from "node:test";
import { screenText } from "./browser.mjs";
import { choose, downloaded, open, run, shows } from "./pages.mjs";

const CAT = ",[.,]";

test("escape codes draw, and can do nothing else", async () => {
  const acts = "\x1b]0;title\x07\x1b]52;c;c3RvbGVu\x07\x1b[6n\x1b[c\x1b[21t";
  const input = `gone\x1b[2J\x1b[2;3Hb\x1b[1;1H\x1b[31ma${acts}\x1b]8;;http://127.0.0.1:9/\x07 link\x1b]8;;\x07`;
  const page = await open({ source: CAT, input }, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.evaluate(() => navigator.clipboard.writeText("mine"));
  page.on("dialog", (dialog) => page.faults.push(dialog.message()) && dialog.dismiss());
  await page.click("#start");
  await shows(page, "#transcript", "a link\n  b");
  const { x, y } = await page.locator("#transcript .xterm-screen").boundingBox();
  await page.mouse.move(x + 28, y + 6);
  await page.waitForTimeout(200);
  await page.mouse.click(x + 28, y + 6);
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), "mine");
  assert.deepEqual([await page.title(), page.context().pages().length], ["bfc playground", 1]);
  assert.equal((await downloaded(page, "#download-output")).bytes.toString(), input);
});

test("a wide picture fits, on a phone too", async () => {
  const rows = Array.from({ length: 48 }, (_, row) => `${row}`.padEnd(128, "#") + "|");
  for (const viewport of [
    { width: 1366, height: 625 },
    { width: 390, height: 720 },
  ]) {
    const page = await run({ source: CAT, input: rows.join("\n") + "\n" }, { viewport });
    await shows(page, "#transcript", rows.join("\n"));
    const box = await page.locator("#transcript").boundingBox();
    const screen = await page.locator("#transcript .xterm-screen").boundingBox();
    assert(screen.width <= box.width && screen.height <= box.height, JSON.stringify([screen, box]));
  }
});

test("the panes can be resized and enlarged", async () => {
  const page = await run({ source: "" });
  const width = async () => (await page.locator("#transcript").boundingBox()).width;
  const half = await width();
  await page.hover("#divider");
  await page.mouse.down();
  await page.mouse.move(300, 400);
  await page.mouse.up();
  assert((await width()) > 1.4 * half);
  await page.click("#enlarge-right");
  assert((await width()) > 1300);
  await page.click("#enlarge-right");
  assert(await page.isVisible("#source"));
});

test("the end stays in view at a prompt and at an error, and a selection stays", async () => {
  const input = "line\n".repeat(200) + "Well?";
  const page = await run({ source: `${CAT}`, input, asksForMore: true, flags: ["--tape=1"] });
  await shows(page, "#run-status", "Waiting for input.");
  await shows(page, "#transcript", /Well\?$/);
  const { x, y } = await page.locator("#transcript .xterm-screen").boundingBox();
  await page.waitForTimeout(200);
  await page.mouse.dblclick(x + 10, y + 200);
  await page.fill("#run-prompt textarea", "more\n");
  await shows(page, "#transcript", /more\nmore$/);
  assert((await page.locator("#transcript .xterm-selection div").count()) > 0);

  const failing = await run({ source: `${CAT}<`, input, flags: ["--tape=1"] });
  await shows(failing, "#run-status", /^The program failed/);
  await shows(failing, "#transcript", /Well\?\na\.b:1:6: error/);
  assert.doesNotMatch(await failing.evaluate(screenText, "#transcript"), /--max-memory/);
});

test("an image is shown and saved as one", async () => {
  const page = await open({ source: ",+[-.,+]", flags: ["--cell-bits=16", "--eof=minus-one"] });
  const png = await page.evaluate(() => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 2, height: 1 });
    Object.assign(canvas.getContext("2d"), { fillStyle: "#f00" }).fillRect(1, 0, 1, 1);
    return canvas.toDataURL().split(",")[1];
  });
  for (const [extension, bytes, second] of [
    ["png", Buffer.from(png, "base64"), [255, 0, 0, 255]],
    ["ppm", Buffer.from("P6\n# two\n2 1\n255\n\0\0\0\0\xff\0", "latin1"), [0, 255, 0, 255]],
    ["pgm", Buffer.from("P2 2 1 5\n0 1\n"), [51, 51, 51, 255]],
    ["pbm", Buffer.from("P4 2 1\n\x80", "latin1"), [255, 255, 255, 255]],
  ]) {
    await choose(page, extension, bytes, "#input-file");
    await shows(page, "#given-file-name", new RegExp(extension));
    await page.click("#start");
    await shows(page, "#run-status", /^The program ended/);
    assert(await page.isVisible("#image"));
    const pixel = (canvas) => [...canvas.getContext("2d").getImageData(1, 0, 1, 1).data];
    assert.deepEqual(await page.locator("#image-canvas").evaluate(pixel), second);
    assert.deepEqual(await downloaded(page, "#download-output"), { name: `output.${extension}`, bytes });
  }
  await page.selectOption("#output-form", "hex");
  await shows(page, "#hex", /50 34 20/);
});
