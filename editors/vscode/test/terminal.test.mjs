/** Runs the commands against a stand-in for the editor, and looks at the tasks that they start. */
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const PATH = "/programs/prog.b";
const { outputFiles } = buildSync({
  entryPoints: [fileURLToPath(new URL("../src/terminal.ts", import.meta.url))],
  bundle: true,
  write: false,
  platform: "node",
  external: ["vscode"],
});

async function executionWith(workspaceFolders) {
  const started = [];
  const document = { uri: { fsPath: PATH }, fileName: PATH, lineAt: () => ({ text: "" }) };
  const settings = { path: process.execPath, flags: [] };
  const vscode = {
    workspace: {
      isTrusted: true,
      workspaceFolders,
      getConfiguration: () => ({ get: (key) => settings[key] }),
    },
    window: { activeTextEditor: { document } },
    tasks: { executeTask: (task) => started.push(task.execution) },
    TaskScope: {},
    Task: function (_definition, _scope, _name, _source, execution) {
      this.execution = execution;
    },
    ProcessExecution: function (_process, words, { cwd }) {
      Object.assign(this, { words, cwd });
    },
  };
  const load = (name) => (name === "vscode" ? vscode : createRequire(import.meta.url)(name));
  const bundle = { exports: {} };
  new Function("require", "module", outputFiles[0].text)(load, bundle);
  await bundle.exports.startInTerminal("run");
  return { ...started[0] };
}

test("a program runs in its own folder", async () => {
  assert.deepEqual(await executionWith([{}]), { words: ["run", PATH], cwd: "/programs" });
});

test("with no folder open it runs in the home folder", async () => {
  for (const folders of [undefined, []]) {
    assert.deepEqual(await executionWith(folders), { words: ["run", PATH], cwd: homedir() });
  }
});
