// A sample of the tests in the system's Firefox, which Playwright cannot drive.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import puppeteer from "puppeteer-core";
import { link, onPath, screenText, serveSite } from "./browser.mjs";

let site, browser;
before(async () => {
  site = await serveSite();
  const executablePath = onPath("firefox-esr") ?? onPath("firefox");
  browser = await puppeteer.launch({ browser: "firefox", executablePath });
});
after(async () => {
  await browser?.close();
  site.server.close();
});

async function open(work) {
  const page = await browser.newPage();
  await page.setViewport({ width: 1360, height: 820 });
  await page.goto(site.url + link(work));
  await page.waitForSelector("body:not(.loading)");
  return page;
}

function shows(page, selector, text) {
  const has = (selector, text) => document.querySelector(selector)?.textContent.includes(text);
  return page.waitForFunction(has, { polling: 50 }, selector, text);
}

test("output arrives from a program that never ends, and Stop stops it", async () => {
  const page = await open({ source: ",.,.[]", input: "hi" });
  await page.click("#start");
  await shows(page, "#transcript .xterm-rows", "hi");
  await page.click("#stop");
  await shows(page, "#run-status", "You stopped it");
});

test("a conversation is drawn in the terminal", async () => {
  const page = await open({ source: ",[.,]", input: "gone\x1b[2J\x1b[H> ", asksForMore: true });
  await page.click("#start");
  await shows(page, "#run-status", "Waiting for input.");
  await page.keyboard.type("look\n");
  await page.waitForFunction(`(${screenText})("#transcript") === "> look\\nlook"`, { polling: 50 });
});

test("it steps, and a watch and an edit outlast a reload", async () => {
  const page = await open({ name: "kept.inuck", source: ">+<;+:" });
  await page.click("#watch");
  await shows(page, "#watches", "(0) = 0");
  await page.type("#input", "x");
  await page.reload();
  await page.waitForSelector("body:not(.loading)");
  await page.click("#continue");
  await shows(page, "#steps", "step 5");
  assert.equal(await page.$eval("#input", (field) => field.value), "x");
});
