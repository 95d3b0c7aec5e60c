// What the tests of the page itself share.
import assert from "node:assert/strict";
import { after, afterEach, before } from "node:test";
import { link, screenText, startBrowser } from "./browser.mjs";

export const SOURCE = "#source .cm-content";
const TERMINALS = ["#transcript", "#see-output"];

export let browser;
let pages = [];
before(async () => (browser = await startBrowser()));
after(() => browser.close());
afterEach(async () => {
  const faults = pages.flatMap((page) => page.faults);
  await Promise.all(pages.map((page) => page.context().close()));
  pages = [];
  assert.deepEqual(faults, []);
});

/** Takes the work of a link, or a fragment as it is. */
export async function open(work = "", options = {}) {
  const page = await browser.open(typeof work === "string" ? work : link(work), options);
  pages.push(page);
  return page;
}

/** Waits until the first such element has a text, or one that matches. */
export async function shows(page, selector, wanted) {
  const deadline = Date.now() + Number(process.env.BFC_PATIENCE ?? 60) * 1000;
  for (;;) {
    const [text = ""] = TERMINALS.includes(selector)
      ? [await page.evaluate(screenText, selector)]
      : await page.locator(selector).allTextContents();
    const isThere = typeof wanted === "string" ? text === wanted : wanted.test(text);
    if (isThere) return;
    assert(Date.now() < deadline, `${selector} shows ${JSON.stringify(text.slice(-300))}, and not ${wanted}`);
    await page.waitForTimeout(25);
  }
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  const chunks = await (await download.createReadStream()).toArray();
  return { name: download.suggestedFilename(), bytes: Buffer.concat(chunks) };
}

export async function run(work, options) {
  const page = await open(work, options);
  await page.click("#start");
  return page;
}

/** Chooses a file in a field, by default that of Open. Text stands for its UTF-8. */
export function choose(page, name, contents, field = "#file") {
  return page.setInputFiles(field, {
    name,
    mimeType: "application/octet-stream",
    buffer: Buffer.from(contents),
  });
}

export async function paste(page, text) {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
  await page.keyboard.press("Control+v");
}

export function focused(page) {
  return page.evaluate(() => document.activeElement.closest("[id]").id);
}
