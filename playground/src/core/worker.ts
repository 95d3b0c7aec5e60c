/** The compiler, the runtime and the debugger's engine, away from the page's thread. */
import { expose } from "comlink";
import { Inspector, Program, catalogue, decode, initSync } from "../../generated/bfc";
import { MEMORY_BYTES } from "../limits";
import type * as Answers from "./answers";
import { Process, type Streams } from "./execute";

/** Text is from the editor. Bytes are from a file, in whatever encoding. */
export interface Source {
  name: string;
  source: string | Uint8Array;
  flags: string[];
  /** The file that the text was opened from. */
  original?: { bytes: Uint8Array; encoding: string | undefined };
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

/** The same for uses that need the bytes of inline input, and not its text. */
function readExactly<T>(source: Source, use: (program: Program) => T, memoryBytes?: number): T {
  const restoreAndUse = (program: Program): T => {
    if (source.original) program.restoreInlineInput(source.original.bytes, source.original.encoding);
    return use(program);
  };
  return read(source, restoreAndUse, memoryBytes);
}

async function execute(source: Source, run: Run, port: MessagePort): Promise<RunEvent> {
  const report = (event: RunEvent): void => port.postMessage(event);
  // Firefox holds back what is sent until the port has received something, and a program may never yield again.
  await new Promise((resolve) => (port.onmessage = resolve));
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
  const [bytes, hasRawInput] = readExactly(source, compile, run.memoryBytes);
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
  decode: (file: Uint8Array, encoding: string | undefined) =>
    JSON.parse(decode(file, encoding)) as { text: string; encoding: string | null },
  bytes: (source: Source) => readExactly(source, (program) => program.bytes()),
  formatted: (source: Source) => read(source, (program) => program.formatted()),
  listing: (source: Source, form: "ir" | "c") => readExactly(source, (program) => program[form]()),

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
  ): { hasManyAxes: boolean; isGrid: boolean; hasRawInput: boolean; firstTape: number | undefined } {
    inspector?.free();
    inspector = undefined;
    return readExactly(source, (program) => {
      inspector = new Inspector(program);
      inspector.addInput(run.input, run.isInputClosed);
      inspector.scout();
      return {
        hasManyAxes: inspector.hasManyAxes(),
        isGrid: inspector.isGrid(),
        hasRawInput: program.hasRawInput(),
        firstTape: inspector.firstTape(),
      };
    });
  },

  addInput: (bytes: Uint8Array | null) => inspector?.addInput(bytes ?? new Uint8Array(), bytes === null),
  setBreakpoints: (positions: Answers.Position[]) => inspector?.setBreakpoints(JSON.stringify(positions)),
  selection: (camera: Answers.Camera) =>
    inspector && (JSON.parse(inspector.selection(JSON.stringify(camera))) as Answers.Route),
  setWatches: (routes: Answers.Route[]) => inspector?.setWatches(JSON.stringify(routes)),
  aim: (order: Answers.Order, step: number) => inspector?.aim(order, step),

  /** Works toward the goal for at most so many steps, and shows where that has led. */
  frame(
    steps: number,
    camera: Answers.Camera,
  ): { state: Answers.State; picture: Answers.Picture; output: Uint8Array } | undefined {
    if (!inspector) return undefined;
    const deadline = performance.now() + FRAME_MILLISECONDS;
    for (let left = steps; left > 0 && performance.now() < deadline; left -= STEPS_PER_SLICE) {
      if (!inspector.work(Math.min(left, STEPS_PER_SLICE))) break;
    }
    const taken = inspector.picture(JSON.stringify(camera));
    const picture = { ...(JSON.parse(taken.legend) as Answers.Picture), cells: taken.cells };
    taken.free();
    return { state: JSON.parse(inspector.state()) as Answers.State, picture, output: inspector.output() };
  },
};

export type Api = typeof api;
expose(api);
