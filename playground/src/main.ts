/** Starts the page, or says why it cannot start. */
import compiler from "../generated/bfc_bg.wasm";
import runtime from "../generated/runtime.wasm";
import { Core, loadModules } from "./core/client";
import { find, messageOf } from "./dom";
import { Page } from "./page";

/** `build.mjs` supplies this, as the name depends on the contents. */
declare const WORKER_FILE: string;

async function start(): Promise<void> {
  if (location.protocol === "file:") {
    throw new Error(
      "a browser will not load it from a file. Put its folder on a web server, even a local one.",
    );
  }
  const modules = await loadModules({ compiler, runtime, worker: WORKER_FILE });
  const core = new Core(modules);
  await new Page(modules, core, await core.call((api) => api.catalogue())).start();
  document.body.classList.remove("loading");
}

const loading = find("loading", HTMLElement);
loading.textContent = "Loading the compiler…";
start().catch(
  (error: unknown) => (loading.textContent = `The playground could not start: ${messageOf(error)}`),
);
