// The page says what is wrong with the place that it is loaded from.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { SITE, siteFile } from "./browser.mjs";
import { browser, shows } from "./pages.mjs";

async function assertSays(words, { url = browser.url, file, answer }) {
  const context = await browser.newContext();
  const page = await context.newPage();
  if (file) await page.route(`**/${siteFile(file)}`, (route) => route.fulfill(answer));
  await page.goto(url);
  await shows(page, "#loading", words);
  await page.getByText(words).waitFor();
  await context.close();
}

test("from a file", () => assertSays(/web server/, { url: pathToFileURL(join(SITE, "index.html")).href }));

test("with a file that is missing or is another", async () => {
  await assertSays(/worker.* could not be fetched/, { file: "worker", answer: { status: 404 } });
  await assertSays(/does not suit its compiler/, { file: "worker", answer: { body: "<!doctype html>" } });
  const stale = readFileSync(join(SITE, siteFile("worker")), "utf8").replaceAll("__wbg_", "__old_");
  await assertSays(/does not suit its compiler/, { file: "worker", answer: { body: stale } });
  await assertSays(/runtime.* is damaged/, { file: "runtime", answer: { body: "<!doctype html>" } });
  await assertSays(/script has not started/, { file: "page", answer: { status: 404 } });
});

test("every file but the first has a hashed name, and the download is small", () => {
  const files = readdirSync(SITE);
  assert.deepEqual(
    files.filter((name) => !/-[A-Z0-9]{8}\./.test(name)),
    ["index.html"],
  );
  const bytes = files.reduce((sum, name) => sum + gzipSync(readFileSync(join(SITE, name))).length, 0);
  console.log(`${(bytes / 2 ** 20).toFixed(3)} MiB, gzipped`);
  assert(bytes <= 1.6 * 2 ** 20);
});
