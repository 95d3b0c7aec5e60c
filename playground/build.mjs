// Writes the page to a folder: node build.mjs DIR. `scripts/playground` has made what is in generated/.
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";

const site = process.argv[2];
await build({
  entryPoints: { page: "src/main.ts", worker: "src/core/worker.ts", style: "src/style.css" },
  outdir: site,
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome111", "firefox115", "safari16.4"],
  loader: { ".inuck": "text", ".hdbf": "text", ".gf": "text", ".fog": "text", ".b": "text" },
  logLevel: "warning",
});
await copyFile("src/index.html", join(site, "index.html"));
await copyFile("generated/bfc_bg.wasm", join(site, "bfc.wasm"));
await copyFile("generated/runtime.wasm", join(site, "runtime.wasm"));
