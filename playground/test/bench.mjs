// Times the page in Chromium beside the command: node test/bench.mjs BFC CORPUS. `docs/performance.md` has the results.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { ROOT, SITE, corpusRows, link, runInWorker, startBrowser } from "./browser.mjs";

const [bfc, corpus] = process.argv.slice(2);
const ROUNDS = Number(process.env.BFC_RUNS ?? 5);
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];
const mean = (ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

function timed(command, words, input) {
  const start = performance.now();
  execFileSync(command, words, { input, maxBuffer: Infinity });
  return performance.now() - start;
}

const bytes = readdirSync(SITE).reduce(
  (sum, name) => sum + gzipSync(readFileSync(join(SITE, name))).length,
  0,
);
console.log(`- download, gzipped: ${(bytes / 2 ** 20).toFixed(2)} MiB`);

const browser = await startBrowser();
const hello = join(ROOT, "examples/hello.inuck");
const helloRatios = [];
for (let round = 0; round < 2 * ROUNDS; round++) {
  // Each is the first run of a new page, after a person has had a second to look at it.
  const page = await browser.open(link({ name: "hello.inuck", source: readFileSync(hello, "utf8") }));
  await page.waitForTimeout(1000);
  const inPage = await page.evaluate(async () => {
    const transcript = document.getElementById("transcript");
    const start = performance.now();
    document.getElementById("start").click();
    while (transcript.textContent !== "Hello, world!\n") await new Promise(requestAnimationFrame);
    return performance.now() - start;
  });
  await page.context().close();
  helloRatios.push(inPage / timed(bfc, ["run", "--no-cache", hello]));
}
console.log(`- from Run to the output of hello world, over the command's: ${median(helloRatios).toFixed(2)}`);

console.log("\n| program | native s | run, over native | compilation s |\n|---|---|---|---|");
const page = await browser.open(link({ source: "" }));
const folder = mkdtempSync(join(tmpdir(), "bfc-"));
const ratios = [];
for (const { row, job, expected } of await corpusRows(corpus, "wasm")) {
  const executable = join(folder, "program");
  execFileSync(bfc, [
    "build",
    "-q",
    "--no-precompute",
    join(corpus, row.program),
    ...row.flags,
    "-o",
    executable,
  ]);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    // The browser keeps the optimised code of a module that it has seen, which a first run would not have.
    const memoryBytes = (512 << 20) - round;
    const result = await runInWorker(page, { ...job, precomputes: false, memoryBytes });
    assert.deepEqual(result.output, expected);
    const native = timed(executable, [], job.input);
    rounds.push([
      native / 1000,
      result.milliseconds / native,
      (result.wholeMilliseconds - result.milliseconds) / 1000,
    ]);
  }
  const figures = [0, 1, 2].map((column) => median(rounds.map((round) => round[column])));
  console.log(`| ${row.name} | ${figures.map((figure) => figure.toFixed(2)).join(" | ")} |`);
  ratios.push(figures[1]);
}
console.log(`\n- geometric mean ${mean(ratios).toFixed(2)}, worst ${Math.max(...ratios).toFixed(2)}`);
rmSync(folder, { recursive: true });
await browser.close();
