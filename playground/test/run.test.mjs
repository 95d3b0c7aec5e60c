import assert from "node:assert/strict";
import { test } from "node:test";
import { downloaded, open, shows } from "./pages.mjs";

async function run(work, prepare = () => {}) {
  const page = await open(work);
  await prepare(page);
  await page.click("#start");
  return page;
}

async function withoutSuspension(page) {
  // One reads files, two serve the editor, one runs and one steps.
  while (page.workers().length < 5) await page.waitForEvent("worker");
  for (const worker of page.workers()) await worker.evaluate(() => delete WebAssembly.Suspending);
}

for (const [way, prepare] of [
  ["suspending", undefined],
  ["running again", withoutSuspension],
]) {
  test(`input is given, typed and ended, by ${way}`, async () => {
    const page = await run({ source: ",[+.,]+++++[->+++++++<]>.", input: "HAL", asksForMore: true }, prepare);
    await shows(page, "#run-status", "Waiting for input.");
    await page.keyboard.type("ab\ncd\n");
    await shows(page, "#transcript", /de\v$/);
    await page.keyboard.press("Control+d");
    await shows(page, "#run-status", /^The program ended after running for \d+ ms/);
    assert.equal((await downloaded(page, "#download-output")).bytes.toString(), "IBMbc\vde\v#");
  });
}

test("raw input needs no Enter", async () => {
  const page = await run({ source: ",+.", flags: ["--raw-input"], asksForMore: true });
  await shows(page, "#run-status", "Waiting for input.");
  await page.keyboard.type("a");
  await shows(page, "#transcript", "b");
});

test("output arrives from a program that never ends, and Stop stops it", async () => {
  const page = await run({ source: ",.,.[]", input: "hi" });
  await shows(page, "#transcript", "hi");
  await shows(page, "#run-status", "Running…");
  await page.click("#stop");
  await shows(page, "#run-status", /^You stopped it after/);
  await page.fill("#input", "x");
  await page.click("#start");
  await shows(page, "#run-status", /^The program ended/);
});

test("each error and each limit has its message", async () => {
  const wall = await run({ name: "a.gf", source: "+:\nw" });
  await shows(wall, "#transcript", /^1\na\.gf:2:1: error/);
  await shows(wall, "#run-status", /^The program failed/);
  await shows(await run({ source: "+[" }), "#transcript", /unmatched `\[`/);
  await shows(await run({ source: "+[>+]" }), "#run-status", /allows it 512 MiB of memory/);

  const flood = await run({ source: "+++++[->+++++++<]>[.]" });
  await shows(flood, "#transcript .errors", /limit of 16 MiB/);
  assert(await flood.isVisible("#cut-note"));
  assert.equal((await downloaded(flood, "#download-output")).bytes.length, 16 << 20);
});

test("a source, a name, input and output are only text", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const page = await run({ name: `${markup}.b`, source: `,[.,][${markup}]`, input: markup });
  await shows(page, "#transcript", markup);
  await page.click("[aria-controls=see]");
  await page.click("#continue");
  await shows(page, "#see-output", markup);
  assert.equal(await page.locator("img[src=x]").count(), 0);
});
