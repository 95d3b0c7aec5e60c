/** The compiler, the runtime and the debugger's engine, away from the page's thread. */
import { expose } from "comlink";
import { Inspector, Program, catalogue, initSync } from "../../generated/bfc";
import { MEMORY_BYTES } from "../limits";
import type * as Answers from "./answers";
import { Process, type Streams } from "./execute";

/** Text is from the editor. Bytes are from a file, in whatever encoding. */
export interface Source {
  name: string;
  source: string | Uint8Array;
  flags: string[];
}

export interface Run {
  input: Uint8Array;
  isInputClosed: boolean;
  /** These two are for tests and benchmarks. */
  memoryBytes?: number;
  precomputes?: boolean;
}

/** What a run reports, in order. The page answers "asks" with bytes, or with null. */
export type RunEvent =
  | { kind: "started"; hasRawInput: boolean }
  | { kind: "output" | "errors"; bytes: Uint8Array<ArrayBuffer> }
  | { kind: "asks" }
  | { kind: "ended"; status: number; milliseconds: number }
  | { kind: "failed"; name: string; message: string };

/** The engine works for this long before it shows a frame, and looks at the clock after so many steps. */
const FRAME_MILLISECONDS = 14;
const STEPS_PER_SLICE = 50_000;

let runtime: WebAssembly.Module;
let inspector: Inspector | undefined;

function read<T>(
  { name, source, flags }: Source,
  use: (program: Program) => T,
  memoryBytes = MEMORY_BYTES,
): T {
  const program =
    typeof source === "string"
      ? new Program(new TextEncoder().encode(source), name, [...flags, "--encoding=utf-8"], memoryBytes)
      : new Program(source, name, flags, memoryBytes);
  const result = use(program);
  program.free();
  return result;
}

async function execute(source: Source, run: Run, port: MessagePort): Promise<RunEvent> {
  const report = (event: RunEvent): void => port.postMessage(event);
  let waited = 0;
  const streams: Streams = {
    write: (kind, bytes) => report({ kind, bytes }),
    ask: async () => {
      const asked = performance.now();
      report({ kind: "asks" });
      const answer = await new Promise<MessageEvent<Uint8Array | null>>(
        (resolve) => (port.onmessage = resolve),
      );
      waited += performance.now() - asked;
      return answer.data;
    },
  };
  const process = new Process(runtime, run.input, run.isInputClosed, streams);
  const compile = (program: Program): [Uint8Array, boolean] => [
    program.compile(process.addresses, run.input, run.precomputes ?? true),
    program.hasRawInput(),
  ];
  const [bytes, hasRawInput] = read(source, compile, run.memoryBytes);
  report({ kind: "started", hasRawInput });
  const start = performance.now();
  const status = await process.run(new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>));
  return { kind: "ended", status, milliseconds: performance.now() - start - waited };
}

const api = {
  start(compiler: WebAssembly.Module, runtimeModule: WebAssembly.Module): void {
    initSync({ module: compiler });
    runtime = runtimeModule;
  },

  catalogue: () => JSON.parse(catalogue()) as Answers.Catalogue,
  decoded: (source: Source) => read(source, (program) => program.decoded()),
  formatted: (source: Source) => read(source, (program) => program.formatted()),
  listing: (source: Source, form: "ir" | "c") => read(source, (program) => program[form]()),

  guide: (source: Source) =>
    read(source, (program) => ({
      dialect: program.dialect(),
      commands: JSON.parse(program.commands()) as Answers.Command[],
    })),

  diagnostics: (source: Source) =>
    JSON.parse(read(source, (program) => program.diagnostics())) as Answers.Diagnostic[],

  decorations(source: Source, ranges: Answers.Range[], cursor: Answers.Position): Answers.Decorations {
    const json = read(source, (program) =>
      program.decorations(JSON.stringify(ranges), JSON.stringify(cursor)),
    );
    return JSON.parse(json) as Answers.Decorations;
  },

  hover: (source: Source, position: Answers.Position) =>
    JSON.parse(read(source, (program) => program.hover(JSON.stringify(position)))) as Answers.Hover | null,

  /** Everything goes through the port, so that the end cannot overtake the output. */
  async run(source: Source, run: Run, port: MessagePort): Promise<void> {
    try {
      port.postMessage(await execute(source, run, port));
    } catch (error) {
      const { name, message } = error instanceof Error ? error : new Error(String(error));
      port.postMessage({ kind: "failed", name, message } satisfies RunEvent);
    }
  },

  inspect(
    source: Source,
    run: Run,
  ): { hasManyAxes: boolean; hasRawInput: boolean; firstTape: number | undefined } {
    inspector?.free();
    inspector = undefined;
    return read(source, (program) => {
      inspector = new Inspector(program);
      inspector.addInput(run.input, run.isInputClosed);
      return {
        hasManyAxes: inspector.hasManyAxes(),
        hasRawInput: program.hasRawInput(),
        firstTape: inspector.firstTape(),
      };
    });
  },

  addInput: (bytes: Uint8Array | null) => inspector?.addInput(bytes ?? new Uint8Array(), bytes === null),
  setBreakpoints: (positions: Answers.Position[]) => inspector?.setBreakpoints(JSON.stringify(positions)),
  toggleWatch: (camera: Answers.Camera) => inspector?.toggleWatch(JSON.stringify(camera)),
  aim: (order: Answers.Order, step: number) => inspector?.aim(order, step),

  /** Works toward the goal for at most so many steps, and shows where that has led. */
  frame(
    steps: number,
    camera: Answers.Camera,
  ): { state: Answers.State; picture: Answers.Picture } | undefined {
    if (!inspector) return undefined;
    const deadline = performance.now() + FRAME_MILLISECONDS;
    for (let left = steps; left > 0 && performance.now() < deadline; left -= STEPS_PER_SLICE) {
      if (!inspector.work(Math.min(left, STEPS_PER_SLICE))) break;
    }
    const taken = inspector.picture(JSON.stringify(camera));
    const picture = { ...(JSON.parse(taken.legend) as Answers.Picture), cells: taken.cells };
    taken.free();
    return { state: JSON.parse(inspector.state()) as Answers.State, picture };
  },
};

export type Api = typeof api;
expose(api);
