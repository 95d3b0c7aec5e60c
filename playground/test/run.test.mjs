import assert from "node:assert/strict";
import { test } from "node:test";
import { SOURCE, choose, downloaded, focused, open, paste, run, shows } from "./pages.mjs";

const CAT = ",[.,]";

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
    const page = await open({ source: ",[+.,]+++++[->+++++++<]>.", input: "HAL", asksForMore: true });
    await prepare?.(page);
    await page.click("#start");
    await shows(page, "#run-status", "Waiting for input.");
    await page.keyboard.type("ab\ncd\n");
    await shows(page, "#transcript", /de$/);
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
  await shows(await run({ source: "+[>+]" }), "#transcript", /than this page's limit of 512 MiB/);

  const flood = await run({ source: "+++++[->+++++++<]>[.]" });
  await shows(flood, "#transcript", /limit of 16 MiB/);
  await shows(flood, "#output-note", /^Only the end/);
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

test("output arrives from a walk that never ends", async () => {
  // Its walk is slow enough for Stop to come before the end of memory.
  const page = await run({ source: `,.[>${"+>".repeat(40)}${"<".repeat(40)}+]`, input: "A" });
  await shows(page, "#transcript", "A");
  await page.keyboard.press("Escape");
  await shows(page, "#run-status", /^You stopped it/);
  await shows(page, "#transcript", "A");
});

test("lines that are pasted at the prompt arrive as lines", async () => {
  const page = await run({ source: CAT, asksForMore: true });
  await shows(page, "#run-status", "Waiting for input.");
  await paste(page, "one\ntwo\nthree");
  await shows(page, "#transcript", "one\none\ntwo\ntwo");
  await page.keyboard.press("Control+Enter");
  await shows(page, "#transcript", "one\none\ntwo\ntwo\nthree\nthree");
});

test("raw input has Backspace, Tab and the arrows", async () => {
  const page = await run({ source: CAT, flags: ["--raw-input"], asksForMore: true });
  await shows(page, "#run-status", "Waiting for input.");
  for (const key of ["Backspace", "Tab", "ArrowUp", "a", "Enter", "Control+d"])
    await page.keyboard.press(key);
  await shows(page, "#run-status", /^The program ended/);
  assert.equal((await downloaded(page, "#download-output")).bytes.toString(), "\x7f\t\x1b[Aa\n");
});

test("Esc that closes a dialog leaves the run alone, and the prompt leaves the editor alone", async () => {
  const page = await open({ source: CAT, asksForMore: true });
  await page.click(SOURCE);
  await page.keyboard.press("Control+Enter");
  await shows(page, "#run-status", "Waiting for input.");
  assert.equal(await focused(page), "source");
  await page.click("#show-settings");
  await page.keyboard.press("Escape");
  await page.fill("#run-prompt textarea", "still here\n");
  await shows(page, "#transcript", "still here\nstill here");
});

test("input can be any bytes, which a link holds too", async () => {
  const bytes = Buffer.from([1, 255, 13, 10, 128, 2]);
  const page = await open({ source: CAT, input: "text" });
  await choose(page, "data.bin", bytes, "#input-file");
  await shows(page, "#given-file-name", "data.bin, 6 bytes");
  await page.click("#share");
  await shows(page, "#notice", /The link is/);

  const other = await run(new URL(page.url()).hash);
  await shows(other, "#hex", /^000000 {2}01 ff 0d 0a 80 02 /);
  assert.deepEqual(await downloaded(other, "#download-output"), { name: "output.bin", bytes });
  await other.click("#drop-input-file");
  await other.click("#start");
  await shows(other, "#transcript", "text");
});

test("long inline input arrives whole, though the stack shares memory with it", async () => {
  const input = "0123456789".repeat(150_000);
  const page = await open({ source: "" });
  await choose(page, "long.b", `#!bfc run --inline-input\n${CAT},!${input}`);
  await shows(page, "#name", "long.b");
  await page.uncheck("#asks");
  await page.click("#start");
  await shows(page, "#run-status", /^The program ended/);
  assert((await downloaded(page, "#download-output")).bytes.toString() === input);
});

test("Brainfuck that is pasted into a fresh page is offered its own dialect", async () => {
  const page = await open();
  await page.click(SOURCE);
  await page.keyboard.press("Control+a");
  await paste(page, "Wraps at eight bits: -[>+<-----]>[>+>+<<-]>++++++++++++++.>.");
  await page.click("#accept-offer");
  await shows(page, "#name", "boxes.b");
  await page.click("#start");
  await shows(page, "#transcript", "A3");

  await page.selectOption("#dialect", "inuck");
  await page.click(SOURCE);
  await page.keyboard.press("Control+a");
  await paste(page, ";,[>,]: >++++++[-<++++++++>]<.");
  await shows(page, SOURCE, /^;,/);
  assert(await page.isHidden("#offer"));
});
