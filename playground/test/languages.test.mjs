// Every language case, and the corpus's `check` rows if BFC_CORPUS names it, through the page's own compiler.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { ROOT, corpusRows, link, runInWorker, startBrowser } from "./browser.mjs";

let browser, page;
before(async () => {
  browser = await startBrowser();
  page = await browser.open(link({ source: "" }));
});
after(() => browser.close());

const cases = ["cases", "conventions"].flatMap((name) =>
  JSON.parse(readFileSync(join(ROOT, `tests/data/${name}.json`))),
);

function jobOf({ extension, source = "", source_hex = "", flags = [], stdin = "" }) {
  // The page takes its limit on memory apart from the flags.
  const limit = flags.indexOf("--max-memory");
  return {
    name: `program.${extension}`,
    source: Buffer.concat([Buffer.from(source), Buffer.from(source_hex, "hex")]),
    flags: flags.filter((_, index) => limit < 0 || (index !== limit && index !== limit + 1)),
    memoryBytes: limit < 0 ? undefined : parseInt(flags[limit + 1]) << 20,
    input: Buffer.from(stdin, "latin1"),
  };
}

for (const precomputes of [true, false]) {
  test(`every case, ${precomputes ? "with" : "without"} precomputation`, async () => {
    assert(cases.length > 100);
    for (const { name, refused_at, status = 0, stdout = "", stderr_has = "", ...rest } of cases) {
      const result = await runInWorker(page, { ...jobOf(rest), precomputes });
      if (refused_at) {
        assert(result.refusal.includes(`:${refused_at}\n`), name);
      } else {
        assert.deepEqual(
          [name, result.status, result.output.toString("latin1")],
          [name, status, stdout],
          result.refusal,
        );
        assert(result.errors.includes(stderr_has), `${name}: ${result.errors}`);
      }
    }
  });
}

test("the corpus", { skip: !process.env.BFC_CORPUS && "BFC_CORPUS names none" }, async () => {
  const rows = await corpusRows(process.env.BFC_CORPUS, "check");
  assert(rows.length > 0);
  for (const { row, job, expected } of rows) {
    const { status, output, errors, refusal } = await runInWorker(page, job);
    assert(status === 0 && output.equals(expected), `${row.name}: ${refusal ?? errors}`);
  }
});

test("the deepest nesting that is allowed fits the browser's stack", async () => {
  const depth = Number((await page.textContent("#limits")).match(/(\d+) levels/)[1]);
  const run = (name, source) =>
    runInWorker(page, { name, source: Buffer.from(source), flags: [], input: Buffer.from("a") });
  for (const [name, open, close] of [
    ["a.b", "[>,.", "]"],
    ["a.b", "[-", "]"],
    ["a.b", "[>+<-", "[-]]"],
    ["a.inuck", "[;^>,.", ":[-]]"],
  ]) {
    const { status, refusal } = await run(name, `,${open.repeat(depth - 1)}${close.repeat(depth - 1)}`);
    assert.equal(status, 0, `${open}: ${refusal}`);
  }
  const { refusal } = await run("a.b", "[".repeat(depth + 1) + "]".repeat(depth + 1));
  assert.match(refusal, new RegExp(`the limit is ${depth} levels`));
});
