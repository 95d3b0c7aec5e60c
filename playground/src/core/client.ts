/** The page's side of a worker. Any work can be abandoned, by ending the worker and starting another. */
import { type Remote, transfer, wrap } from "comlink";
import type { Api, Run, RunEvent, Source } from "./worker";

export interface Modules {
  compiler: WebAssembly.Module;
  runtime: WebAssembly.Module;
}

export async function loadModules(): Promise<Modules> {
  // Compiling as it streams would need the host to know WebAssembly's media type.
  const load = async (name: string): Promise<WebAssembly.Module> => {
    const response = await fetch(new URL(name, import.meta.url));
    if (!response.ok) throw new Error(`${name} could not be fetched: ${response.status}`);
    return WebAssembly.compile(await response.arrayBuffer());
  };
  const [compiler, runtime] = await Promise.all([load("bfc.wasm"), load("runtime.wasm")]);
  return { compiler, runtime };
}

/** What a call fails with if its worker is ended. Nobody need be told. */
export class Abandoned extends Error {}

/** A worker outlives the page's connection, as it is made from a copy of its script. */
const script = fetch(new URL("worker.js", import.meta.url))
  .then((response) => response.text())
  .then((text) => URL.createObjectURL(new Blob([text], { type: "text/javascript" })));

export class Core {
  private started: Promise<{ worker: Worker; api: Remote<Api> }>;
  private readonly waiting = new Set<(reason: Abandoned) => void>();

  constructor(private readonly modules: Modules) {
    this.started = this.start();
  }

  get isBusy(): boolean {
    return this.waiting.size > 0;
  }

  private async start(): Promise<{ worker: Worker; api: Remote<Api> }> {
    const worker = new Worker(await script, { type: "module" });
    const api = wrap<Api>(worker);
    void api.start(this.modules.compiler, this.modules.runtime);
    return { worker, api };
  }

  restart(): void {
    void this.started.then(({ worker }) => worker.terminate());
    for (const abandon of this.waiting) abandon(new Abandoned());
    this.waiting.clear();
    this.started = this.start();
  }

  async call<T>(job: (api: Remote<Api>) => Promise<T>): Promise<T> {
    let abandon: (reason: Abandoned) => void = () => undefined;
    const abandoned = new Promise<never>((_, reject) => (abandon = reject));
    this.waiting.add(abandon);
    try {
      return await Promise.race([this.started.then(({ api }) => job(api)), abandoned]);
    } catch (error) {
      // The compiler's own refusals are plain errors. After any other, its memory cannot be trusted.
      if (!(error instanceof Error) || error.name === "Error") throw error;
      this.waiting.delete(abandon);
      this.restart();
      throw new Error(
        `error: this program needs more memory or stack than the browser gives (${error.message})`,
      );
    } finally {
      this.waiting.delete(abandon);
    }
  }

  /** Compiles and runs a program. `answer` gives it what is typed, after it has asked. */
  run(
    source: Source,
    run: Run,
    listen: (event: RunEvent, answer: (typed: Uint8Array | null) => void) => void,
  ): Promise<{ status: number; milliseconds: number }> {
    const { port1: own, port2: other } = new MessageChannel();
    const answer = (typed: Uint8Array | null): void => own.postMessage(typed);
    const converse = (api: Remote<Api>): Promise<{ status: number; milliseconds: number }> =>
      new Promise((resolve, reject) => {
        own.onmessage = ({ data }: MessageEvent<RunEvent>) => {
          if (data.kind === "ended") resolve(data);
          else if (data.kind === "failed")
            reject(Object.assign(new Error(data.message), { name: data.name }));
          else listen(data, answer);
        };
        void api.run(source, run, transfer(other, [other]));
      });
    return this.call(converse).finally(() => {
      own.onmessage = null;
      own.close();
    });
  }
}
