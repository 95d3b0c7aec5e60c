import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT } from "./browser.mjs";
import { SOURCE, choose, downloaded, open, shows } from "./pages.mjs";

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
  await shows(page, "#transcript", "255");
  await page.click("#show-settings");
  await page.selectOption('[name="--cell-bits"]', "16");
  assert.equal(await page.locator('[name="--sevenits"]').count(), 0);
  await page.keyboard.press("Escape");
  await page.click("#start");
  await shows(page, "#transcript", "65535");
  await page.selectOption("#dialect", "inuck");
  await shows(page, "#commands", /go into the cell's tape/);
  await page.keyboard.press("Control+Enter");
  await shows(page, "#transcript", "-1");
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

test("a file opens whatever its first line or its encoding", async () => {
  const page = await open({ source: "" });
  await choose(page, "bad.b", "#!bfc run --cell-bits 7\n+");
  await shows(page, SOURCE, /cell-bits 7/);
  await shows(page, "#problems", /invalid value '7'.*Flags lists/s);
  assert.doesNotMatch(await page.textContent("#problems"), /bfc run --help/);
  assert.match(
    await page.locator("#problems button").evaluate((it) => getComputedStyle(it).fontFamily),
    /mono/,
  );

  const japanese = Buffer.from("82b182f182c982bf82cd90a28a4581418352815b836882c582b7", "hex");
  await choose(page, "jis.b", Buffer.concat([japanese, Buffer.from("\n+.")]));
  await shows(page, SOURCE, /^こんにちは世界、コードです/);
  await shows(page, "#given-flags", "--encoding=shift_jis");
  await page.click("#show-settings");
  await page.fill('[name="--encoding"]', "latin1");
  await page.keyboard.press("Tab");
  await shows(page, SOURCE, /^‚±‚ñ/);
});

test("inline input keeps its bytes, even when the code is edited", async () => {
  const page = await open({ source: "" });
  const input = Buffer.from("a\r\n\xe9\r\n", "latin1");
  await choose(page, "a.b", Buffer.concat([Buffer.from("#!bfc run --inline-input\r\n,[.,]!"), input]));
  await shows(page, SOURCE, /é/);
  await page.uncheck("#asks");
  for (const typed of ["", "+-"]) {
    await page.click(`${SOURCE} .cm-line:nth-child(2)`);
    await page.keyboard.press("Home");
    await page.keyboard.type(typed);
    await page.reload();
    await page.click("#start");
    await shows(page, "#run-status", /^The program ended/);
    assert.deepEqual((await downloaded(page, "#download-output")).bytes, input);
  }
});
