// What the tests of the page itself share.
import assert from "node:assert/strict";
import { after, afterEach, before } from "node:test";
import { link, startBrowser } from "./browser.mjs";

let browser;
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
  const deadline = Date.now() + 60_000;
  for (;;) {
    const [text = ""] = await page.locator(selector).allTextContents();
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
