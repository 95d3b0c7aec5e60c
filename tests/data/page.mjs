// Runs a module that imports the runtime, with this process's streams: node page.mjs RUNTIME PROGRAM
// Without a program, says where the runtime has its registers and its own data.
import { readFileSync } from "node:fs";
import { WASI } from "node:wasi";

const [runtimeFile, programFile] = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", returnOnExit: false });
const imports = { wasi_snapshot_preview1: wasi.wasiImport };
const { instance } = await WebAssembly.instantiate(readFileSync(runtimeFile), imports);
const runtime = instance.exports;
wasi.initialize(instance);
if (programFile) {
  const program = await WebAssembly.instantiate(readFileSync(programFile), { runtime });
  process.exitCode = program.instance.exports.main();
} else {
  console.log(JSON.stringify([runtime.bf_registers.value, runtime.__global_base.value]));
}
