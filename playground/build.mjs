// Writes the page to a folder: node build.mjs DIR. `scripts/playground` has made what is in generated/.
// Every file but index.html is named after its contents, so a browser never mixes the files of two versions.
import { readFile, readdir, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { build } from "esbuild";

const site = process.argv[2];
const EARLIER_FILE = /^(page|worker|style|bfc_bg|runtime)-[A-Z0-9]{8}\.(js|css|wasm)$/;

/** Returns the name of the file that it has written. */
async function bundle(name, entry, define = {}) {
  const { metafile } = await build({
    entryPoints: { [name]: entry },
    entryNames: "[name]-[hash]",
    outdir: site,
    bundle: true,
    minify: true,
    // A module would not even start from a file, and so could not say what is wrong.
    format: "iife",
    target: ["chrome111", "firefox115", "safari16.4"],
    loader: {
      ".inuck": "text",
      ".hdbf": "text",
      ".gf": "text",
      ".fog": "text",
      ".b": "text",
      ".wasm": "file",
    },
    define,
    metafile: true,
    logLevel: "warning",
    // Only the part of wasm-bindgen's loader that is not used has it.
    logOverride: { "empty-import-meta": "silent" },
  });
  return basename(Object.keys(metafile.outputs).find((file) => basename(file).startsWith(name)));
}

for (const file of await readdir(site)) if (EARLIER_FILE.test(file)) await rm(join(site, file));
const worker = await bundle("worker", "src/core/worker.ts");
const page = await bundle("page", "src/main.ts", { WORKER_FILE: JSON.stringify(worker) });
const style = await bundle("style", "src/style.css");
const html = await readFile("src/index.html", "utf8");
await writeFile(join(site, "index.html"), html.replace("page.js", page).replace("style.css", style));
