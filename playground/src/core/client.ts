/** The page's side of a worker. Any work can be abandoned, by ending the worker and starting another. */
import { type Remote, transfer, wrap } from "comlink";
import type { Api, Run, RunEvent, Source } from "./worker";

const RELOAD = "Reload the page. If that does not help, its host lacks some of its files.";

export interface Modules {
  compiler: WebAssembly.Module;
  runtime: WebAssembly.Module;
  /** The address of a copy of its script, so that a worker can be started without a connection. */
  worker: string;
}

/** Takes the name of each one's file. */
export async function loadModules(files: Record<keyof Modules, string>): Promise<Modules> {
  const load = async <T>(name: string, use: (bytes: ArrayBuffer) => Promise<T> | T): Promise<T> => {
    const response = await fetch(name).catch(() => undefined);
    try {
      if (response?.ok) return await use(await response.arrayBuffer());
    } catch (cause) {
      throw new Error(`${name} is damaged. ${RELOAD}`, { cause });
    }
    throw new Error(`${name} could not be fetched. ${RELOAD}`);
  };
  // Compiling as it streams would need the host to know WebAssembly's media type.
  const [compiler, runtime, worker] = await Promise.all([
    load(files.compiler, (bytes) => WebAssembly.compile(bytes)),
    load(files.runtime, (bytes) => WebAssembly.compile(bytes)),
    load(files.worker, (bytes) => URL.createObjectURL(new Blob([bytes], { type: "text/javascript" }))),
  ]);
  return { compiler, runtime, worker };
}

/** What a call fails with if its worker is ended. Nobody need be told. */
export class Abandoned extends Error {}

export class Core {
  private started: { worker: Worker; api: Promise<Remote<Api>> };
  private readonly waiting = new Set<(reason: Abandoned) => void>();

  constructor(private readonly modules: Modules) {
    this.started = this.start();
  }

  get isBusy(): boolean {
    return this.waiting.size > 0;
  }

  private start(): typeof this.started {
    const worker = new Worker(this.modules.worker);
    const remote = wrap<Api>(worker);
    const api = new Promise<Remote<Api>>((resolve, reject) => {
      const fail = (): void => reject(new Error(`its worker does not suit its compiler. ${RELOAD}`));
      worker.addEventListener("error", fail);
      remote.start(this.modules.compiler, this.modules.runtime).then(() => resolve(remote), fail);
    });
    // Whoever calls it is told.
    api.catch(() => undefined);
    return { worker, api };
  }

  restart(): void {
    this.started.worker.terminate();
    for (const abandon of this.waiting) abandon(new Abandoned());
    this.waiting.clear();
    this.started = this.start();
  }

  async call<T>(job: (api: Remote<Api>) => Promise<T>): Promise<T> {
    let abandon: (reason: Abandoned) => void = () => undefined;
    const abandoned = new Promise<never>((_, reject) => (abandon = reject));
    this.waiting.add(abandon);
    try {
      return await Promise.race([this.started.api.then(job), abandoned]);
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
        answer(null);
        void api.run(source, run, transfer(other, [other]));
      });
    return this.call(converse).finally(() => {
      own.onmessage = null;
      own.close();
    });
  }
}
