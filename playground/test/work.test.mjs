// Nothing that a person does loses a program, or what belongs to it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { link } from "./browser.mjs";
import { SOURCE, choose, open, shows } from "./pages.mjs";

async function append(page, text) {
  await page.click(SOURCE);
  await page.keyboard.press("Control+End");
  await page.keyboard.type(text);
}

/** The name and the start of each program in the list, which is left open. */
async function listed(page) {
  await page.click("#show-programs");
  const describe = (rows) =>
    rows.map((row) => `${row.firstChild.value}: ${row.querySelector("code").textContent}`);
  return (await page.locator("#program-rows li").evaluateAll(describe)).sort();
}

function inRow(page, source, part) {
  return page.locator("#program-rows li", { hasText: source }).locator(part);
}

test("an example, a file and a link each open as a program of their own", async () => {
  const page = await open({ name: "mine.b", source: "+" });
  await append(page, "mine");
  await page.click("#show-gallery");
  await page.getByText("cat.b", { exact: true }).click();
  await choose(page, "file.b", "file");
  await shows(page, "#name", "file.b");
  await page.goto(page.url() + link({ name: "friend.b", source: "friend" }));
  await shows(page, "#name", "friend.b");
  await page.fill("#input", "x");
  await page.reload();
  const names = (await listed(page)).map((row) => row.split(":")[0]);
  assert.deepEqual(names, ["cat.b", "file.b", "friend.b", "mine.b"]);

  await inRow(page, "+mine", "input").fill("renamed");
  await page.keyboard.press("Tab");
  page.on("dialog", (dialog) => dialog.accept());
  await inRow(page, "friend", "text=Delete").click();
  await inRow(page, "+mine", "text=Open").click();
  await shows(page, "#name", "renamed.b");
  await page.click(SOURCE);
  await page.keyboard.press("Control+z");
  await page.reload();
  await shows(page, SOURCE, /^\+mine/);
  assert.equal((await listed(page)).length, 3);
  await page.click("#new");
  await shows(page, "#name", "untitled.b");
});

test("two tabs never overwrite each other", async () => {
  const older = await open({ source: "both" });
  const newer = await open("", { context: older.context() });
  await append(newer, " newer");
  await listed(newer);
  await older.click("#zoom-in");
  await append(older, " older");
  assert.deepEqual(await listed(older), ["a copy.b: both older", "a.b: both newer"]);
  await shows(older, "#notice", /Another tab/);
  await newer.reload();
  await shows(newer, SOURCE, /^both newer/);
});

test("a program that the browser refuses is still there, and says so", async () => {
  const page = await open({ source: "small" });
  await choose(page, "large.b", "large\n".repeat(1_000_000));
  await page.waitForSelector("#unsaved");
  await listed(page);
  await inRow(page, "small", "text=Open").click();
  await listed(page);
  await inRow(page, "not saved", "text=Open").click();
  await shows(page, SOURCE, /^large/);
});

test("nothing carries over from one program to the next", async () => {
  const page = await open({ source: "+++++[->+++++++<]>.", flags: ["--cell-bits=16"], input: "old" });
  await page.fill("#speed", "5");
  await page.click("#start");
  await shows(page, "#transcript", "#");
  await choose(page, "eight.b", "#!bfc run --cell-bits 8 --io numbers\n-.");
  await shows(page, "#speed-text", "20 steps/s");
  assert.deepEqual([await page.inputValue("#input"), await page.isChecked("#asks")], ["", true]);
  await page.click("[aria-controls=run]");
  await shows(page, "#transcript", "");
  await page.click("#start");
  await shows(page, "#transcript", "255");

  await listed(page);
  await inRow(page, "+++++", "text=Open").click();
  await shows(page, "#speed-text", "100K steps/s");
  await shows(page, "#given-flags", "--cell-bits=16");
});

test("a visit to another dialect changes nothing", async () => {
  const page = await open({ name: "a.bpk", source: "+{41}.", flags: ["--cell-bits=16"] });
  await page.selectOption("#dialect", "brainfog");
  await shows(page, "#given-flags", "");
  await page.selectOption("#dialect", "brainfuck");
  await shows(page, "#name", "a.bpk");
  await shows(page, "#given-flags", "--cell-bits=16");
});

test("watches and breakpoints outlast edits, formatting and a reload", async () => {
  const page = await open({ source: "++[\n>\n\n\n.<-\n]" });
  await page.click("#watch");
  await page.click("#source .cm-lineNumbers .cm-gutterElement:text-is('5')");
  await append(page, " a comment");
  await page.fill("#input", "x");
  await page.click("#format");
  await shows(page, `${SOURCE} .cm-line:nth-child(2)`, /^ {2}>/);
  await page.reload();
  await shows(page, ".breakpoint", ".");
  await shows(page, "#watches span", "(0) = 0");
  await page.click("#continue");
  await shows(page, "#watches span", "(0) = 1");
});

test("a link is copied within the gesture, as WebKit demands", async () => {
  const page = await open({ source: "+" }, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.evaluate(() => {
    const write = navigator.clipboard.write.bind(navigator.clipboard);
    const refuse = () => Promise.reject(new Error("the gesture is over"));
    navigator.clipboard.write = (items) => (window.event?.type === "click" ? write(items) : refuse());
    navigator.clipboard.writeText = refuse;
  });
  await page.click("#share");
  await shows(page, "#notice", /is copied/);
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /#v1=/);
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
  await shows(page, "#transcript", "42");
  const saved = '{"name":"a.gf","source":",+:","flags":["--cell-bits=8"],"input":"A","asksForMore":false}';
  await page.evaluate(() => sessionStorage.clear());
  await page.evaluate((saved) => localStorage.setItem("bfc-playground.v1", saved), saved);
  await page.goto(page.url().split("#")[0]);
  await shows(page, "#name", "a.gf");
  await page.click("#start");
  await shows(page, "#transcript", "B");
  await page.reload();
  await shows(page, "#given-flags", "--cell-bits=8");
  assert.deepEqual([await page.inputValue("#input"), await page.isChecked("#asks")], ["A", false]);
  assert.deepEqual((await listed(page)).slice(0, 1), ["a.gf: ,+:"]);
  assert.equal(await page.locator("#program-rows li").count(), 2);
});

// The same for the second version.
test("the second version of a link and of saved work still opens", async () => {
  const page = await open(
    "#v2=eJyrVspLzE1VslJQStRLUtJRUCrOLy1KBgvo6IH4aTmJ6cVAbrSSrm5mvm1eaW5SalGxUixQKjOvoLQEpBKkLrE4u9gtv8g3vwikOS0xpzgVpsQtMwckVg23Kg-kIamyJBVksJKRqWlMUUyeUm0tAFoTKa8",
  );
  await page.click("#start");
  await shows(page, "#transcript", "255");
  const saved =
    '{"name":"b.inuck","source":"+;+","flags":[],"input":"","asksForMore":true,"breakpoints":[2],' +
    '"watches":[{"up":0,"points":[[],[[1,3]]]}],"extensions":{"brainfuck":"bpk"},"stamp":"1","changed":9e12,' +
    '"view":{"centre":[0,0],"cellPixels":30,"axes":[2,1],"isThroughPointer":false,"follows":true,"speed":300,"staysOnTop":false}}';
  await page.evaluate((saved) => localStorage.setItem("bfc-playground.v2.7", saved), saved);
  await listed(page);
  await inRow(page, "+;+", "text=Open").click();
  await shows(page, "#watches span", "(0,3) = 0, in (0), on the first tape");
  await shows(page, "#speed-text", "300 steps/s");
  await page.click("#continue");
  await shows(page, "#steps", "step 2");
});

test("a link that cannot be opened says why", async () => {
  await shows(await open(link({ source: "+++" }).slice(0, -8)), "#notice", /damaged/);
  await shows(await open(link({ source: 7 })), "#notice", /damaged/);
  await shows(await open("#v3=abc"), "#notice", /later playground/);
  await shows(await open(link({ source: "+".repeat(40 << 20) })), "#notice", /limit of 32 MiB/);
  await shows(await open({ source: "+", flags: ["--cc=sh"] }), "#problems", /unexpected argument '--cc'/);
});
