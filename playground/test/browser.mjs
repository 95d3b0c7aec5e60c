// Serves the built page from a subpath, as a plain host would, and opens it in the system's Chromium.
import { existsSync, readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { basename, delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";
import { build } from "esbuild";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SITE = process.env.BFC_SITE ?? join(ROOT, "target/site");
const SUBPATH = "/some/where/";
// WebAssembly's own type is left out, as many hosts do not know it.
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** The page's own client of its worker, for running programs without the editor. */
async function clientScript() {
  const entryPoints = [join(ROOT, "playground/src/core/client.ts")];
  return (await build({ entryPoints, bundle: true, format: "esm", write: false })).outputFiles[0].text;
}

/** The file whose name starts so. */
export function siteFile(start) {
  return readdirSync(SITE).find((name) => name.startsWith(start));
}

export function onPath(command) {
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, command));
  return places.find(existsSync);
}

export async function serveSite() {
  const server = createServer(async (request, response) => {
    const name = request.url === SUBPATH ? "index.html" : basename(request.url);
    const isServed =
      request.url.startsWith(SUBPATH) && (name === "client.js" || existsSync(join(SITE, name)));
    if (!isServed) return response.writeHead(404).end();
    response.setHeader("Content-Type", TYPES[extname(name)] ?? "application/octet-stream");
    response.end(name === "client.js" ? await clientScript() : await readFile(join(SITE, name)));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { server, url: `http://127.0.0.1:${server.address().port}${SUBPATH}` };
}

export async function startBrowser() {
  const { server, url } = await serveSite();
  const executablePath = onPath("chromium");
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });

  return {
    url,
    newContext: (options) => browser.newContext({ viewport: { width: 1360, height: 820 }, ...options }),
    /**
     * `faults` gathers what no page may do: throw, break its own policy, or ask for anything from elsewhere. With a
     * `context`, the page is another tab of that.
     */
    async open(fragment = "", { context, ...options } = {}) {
      context ??= await this.newContext(options);
      const page = await context.newPage();
      page.faults = [];
      page.on("pageerror", (error) => page.faults.push(error.stack));
      page.on("console", (message) => message.type() === "error" && page.faults.push(message.text()));
      context.on("request", (request) => {
        if (!request.url().startsWith(url) && !request.url().startsWith("blob:"))
          page.faults.push(request.url());
      });
      await page.goto(url + fragment);
      await page.waitForSelector("body:not(.loading)");
      return page;
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** What a terminal shows, for evaluating in a page. */
export function screenText(selector) {
  const rows = [...document.querySelectorAll(`${selector} .xterm-rows > div`)];
  const lines = rows.map((row) => row.textContent.replaceAll("\u00a0", " ").trimEnd());
  return lines.join("\n").trimEnd();
}

/** Written from the description in the manual, and not with the page's code. */
export function link(work) {
  const whole = { name: "a.b", flags: [], input: "", asksForMore: false, ...work };
  return "#v1=" + deflateSync(JSON.stringify(whole)).toString("base64url");
}

/** Compiles and runs a file's bytes in the page's worker. */
export async function runInWorker(page, { name, source, flags, input, ...options }) {
  const files = { compiler: siteFile("bfc"), runtime: siteFile("runtime"), worker: siteFile("worker") };
  const job = {
    files,
    name,
    flags,
    options,
    source: source.toString("base64"),
    input: input.toString("base64"),
  };
  const result = await page.evaluate(async ({ files, name, flags, options, source, input }) => {
    const { Core, loadModules } = await import("./client.js");
    globalThis.core ??= new Core(await loadModules(files));
    const bytesOf = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const streams = { output: "", errors: "" };
    const listen = ({ kind, bytes }) =>
      bytes?.forEach((byte) => (streams[kind] += String.fromCharCode(byte)));
    const program = { name, source: bytesOf(source), flags };
    const run = { input: bytesOf(input), isInputClosed: true, ...options };
    const start = performance.now();
    const ending = await globalThis.core
      .run(program, run, listen)
      .catch((error) => ({ refusal: error.message }));
    return { ...ending, ...streams, wholeMilliseconds: performance.now() - start };
  }, job);
  return { ...result, output: Buffer.from(result.output, "latin1") };
}

/** The rows of one set of a corpus, as `runInWorker` takes them. */
export async function corpusRows(folder, set) {
  const read = (name) => (name ? readFile(join(folder, name)) : Buffer.alloc(0));
  const rows = JSON.parse(await read("manifest.json")).filter((row) => row.sets.includes(set));
  const load = async (row) => ({
    row,
    expected: await read(row.stdout),
    job: {
      name: basename(row.program),
      source: await read(row.program),
      flags: row.flags,
      input: await read(row.stdin),
    },
  });
  return Promise.all(rows.map(load));
}
