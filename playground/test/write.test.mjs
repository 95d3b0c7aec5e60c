import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, link } from "./browser.mjs";
import { downloaded, open, shows } from "./pages.mjs";

const SOURCE = "#source .cm-content";

test("the editor has colours, hints, errors, warnings, hovers and formatting", async () => {
  const page = await open({ name: "a.inuck", source: "é😀 ,[->++<]>>\n" });
  await shows(page, ".colour-stream", ",");
  await shows(page, ".hint", "cell 2");
  await page.hover(".colour-arithmetic");
  await shows(page, ".hover", /\[1\] \+= 2 \* \[0\]/);

  await page.click(SOURCE);
  await page.keyboard.press("Control+End");
  await page.keyboard.type("the values\n");
  await shows(page, "#problems .warning", /^2:5 warning/);
  await page.keyboard.type("+[");
  await shows(page, "#problems .error", /^3:2 error: unmatched/);
  await shows(page, ".cm-lintRange-error", "[");
  await page.keyboard.type("\n-\n]");
  await page.click("#format");
  await shows(page, `${SOURCE} .cm-line:nth-child(4)`, /^ {2}-/);
});

test("every unmatched bracket is listed, and every place of a warning is marked", async () => {
  const page = await open({ name: "a.inuck", source: "move the value\n+]\n++[>+<-" });
  await shows(page, "#problems .error:nth-child(1)", /^2:2 error: unmatched/);
  await shows(page, "#problems .error:nth-child(2)", /^3:3 error: unmatched/);
  await shows(page, "#problems .warning", /^1:3 warning/);
  assert.equal(await page.locator(".cm-lintRange-warning").count(), 2);
});

test("the dialect, the flags and a first line say what a program means", async () => {
  const page = await open({ source: "#!/usr/bin/env -S bfc run --io numbers\n-." });
  await page.click("#start");
  await shows(page, "#transcript", "255\n");
  await page.click("#show-settings");
  await page.selectOption('[name="--cell-bits"]', "16");
  assert.equal(await page.locator('[name="--sevenits"]').count(), 0);
  await page.keyboard.press("Escape");
  await page.click("#start");
  await shows(page, "#transcript", "65535\n");
  await page.selectOption("#dialect", "inuck");
  await shows(page, "#commands", /go into the cell's tape/);
  await page.keyboard.press("Control+Enter");
  await shows(page, "#transcript", "-1\n");
});

test("the IR and the C can be seen and downloaded, and a file opened", async () => {
  const page = await open({ source: ",[->++<]>." });
  await page.click("[aria-controls=ir]");
  await shows(page, "#ir .cm-content", /= 2\*v1/);
  await page.keyboard.press("ArrowRight");
  await shows(page, "#c .cm-content", /bf_/);
  const c = await downloaded(page, "#download-c");
  assert(c.name === "a.c" && c.bytes.includes("int main(void)"));

  await page.setInputFiles("#file", {
    name: "é.GF",
    mimeType: "text/plain",
    buffer: Buffer.from("\uFEFF+++: é", "utf16le"),
  });
  await shows(page, "#name", "é.GF");
  assert.equal(await page.inputValue("#dialect"), "geofuck");
  assert.equal((await downloaded(page, "#download-source")).bytes.toString(), "+++: é");
  await page.setInputFiles("#file", {
    name: "big.b",
    mimeType: "text/plain",
    buffer: Buffer.alloc(17 << 20, "+"),
  });
  await shows(page, "#notice", /at most 16 MiB/);
});

test("the gallery has every example, and each of them runs", async () => {
  const page = await open();
  const names = await page.locator(".card code").allTextContents();
  assert.deepEqual(names.toSorted(), readdirSync(join(ROOT, "examples")).sort());
  for (const name of names.filter((name) => !name.startsWith("cat"))) {
    await page.click("#show-gallery");
    await page.getByText(name, { exact: true }).last().click();
    await shows(page, "#name", name);
    await page.click("#start");
    await shows(page, "#run-status", /^The program ended/);
  }
});

test("work survives a reload, and a link holds it and does not run", async () => {
  const page = await open({ source: ",.", flags: ["--eof=minus-one"] });
  await page.fill("#input", "é");
  await page.click(SOURCE);
  await page.keyboard.type(",.");
  await page.reload();
  await shows(page, SOURCE, /^,\.,\./);
  await page.click("#share");
  await shows(page, "#notice", /The link is/);

  const other = await open(new URL(page.url()).hash);
  await other.waitForTimeout(500);
  await shows(other, "#steps", "step 0");
  await shows(other, "#transcript", "");
  await shows(other, "#given-flags", "--eof=minus-one");
  await other.click("#start");
  await shows(other, "#transcript", "é");
});

// These are what the first release wrote. They must never be changed.
test("the first version of a link and of saved work still opens", async () => {
  const page = await open(
    "#v1=eJyrVspLzE1VslJK1MvMK03OVtJRKs4vLUoGCelYa1vpAQXSchLTi5WsopV0dTPzbfNKc5NSi4qVYnWUMvMKSkuACk0MgaoSi7OL3fKLfPOLgHrTEnOKU2sBN-kdQA",
  );
  await page.click("#start");
  await shows(page, "#transcript", "42\n");
  const saved = '{"name":"a.gf","source":",+:","flags":["--cell-bits=8"],"input":"A","asksForMore":false}';
  await page.evaluate((saved) => localStorage.setItem("bfc-playground.v1", saved), saved);
  await page.goto(page.url().split("#")[0]);
  await shows(page, "#name", "a.gf");
  await page.click("#start");
  await shows(page, "#transcript", "B\n");
});

test("a link that cannot be opened says why", async () => {
  await shows(await open(link({ source: "+++" }).slice(0, -8)), "#notice", /damaged/);
  await shows(await open(link({ source: 7 })), "#notice", /damaged/);
  await shows(await open("#v2=abc"), "#notice", /later playground/);
  await shows(await open(link({ source: "+".repeat(40 << 20) })), "#notice", /limit of 32 MiB/);
  await shows(await open({ source: "+", flags: ["--cc=sh"] }), "#problems", /unexpected argument '--cc'/);
});
