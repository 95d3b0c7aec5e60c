/** Runs a compiled program with the C runtime, for which it stands in as the operating system. */
import { OUTPUT_BYTES, inMebibytes } from "../limits";

export interface Streams {
  write(stream: "output" | "errors", bytes: Uint8Array<ArrayBuffer>): void;
  /** Waits for typed input, or for null at its end. */
  ask(): Promise<Uint8Array | null>;
}

interface Runtime {
  memory: WebAssembly.Memory;
  bf_registers: WebAssembly.Global<"i32">;
  __global_base: WebAssembly.Global<"i32">;
  _initialize(): void;
}

/** The null pointer must stay apart from every table. */
const FIRST_TABLE_ADDRESS = 1024;
const STANDARD_OUTPUT = 1;
const SUCCESS = 0;
const NOT_SUPPORTED = 58;

/** Thrown through the program, to end it. */
class Exit extends Error {
  constructor(readonly status: number) {
    super();
  }
}

/** The same, to start it again when there is more input. */
class NeedsInput extends Error {}

/**
 * A worker can only wait in the middle of a program if the browser can suspend WebAssembly. In any other, the program
 * is run again from its start with the longer input. It does the same as before, so that output is skipped.
 */
export class Process {
  private chunks: Uint8Array[];
  private outputSent = 0;
  /** These start anew with each attempt. */
  private read = { chunk: 0, bytes: 0 };
  private outputWritten = 0;
  private runtime: Runtime;

  constructor(
    private readonly runtimeModule: WebAssembly.Module,
    input: Uint8Array,
    private isInputClosed: boolean,
    private readonly streams: Streams,
  ) {
    this.chunks = input.length > 0 ? [input] : [];
    this.runtime = this.newRuntime();
  }

  /** Where the registers are, and the start and the end of the room for tables. */
  get addresses(): Uint32Array {
    const { bf_registers, __global_base } = this.runtime;
    return Uint32Array.of(bf_registers.value, FIRST_TABLE_ADDRESS, __global_base.value);
  }

  /** Returns the exit status. */
  async run(program: WebAssembly.Module): Promise<number> {
    for (;;) {
      const runtime = this.runtime as unknown as WebAssembly.ModuleImports;
      const main = new WebAssembly.Instance(program, { runtime }).exports.main as () => number;
      try {
        return this.canSuspend() ? await WebAssembly.promising(main)() : main();
      } catch (error) {
        if (error instanceof Exit) return error.status;
        if (!(error instanceof NeedsInput)) throw error;
      }
      await this.askForInput();
      this.runtime = this.newRuntime();
    }
  }

  private canSuspend(): boolean {
    return WebAssembly.Suspending !== undefined;
  }

  private newRuntime(): Runtime {
    this.read = { chunk: 0, bytes: 0 };
    this.outputWritten = 0;
    const refuse = (): number => NOT_SUPPORTED;
    const readAtOnce = (_: number, buffers: number, _count: number, result: number): number => {
      if (this.mustAsk()) throw new NeedsInput();
      return this.readInto(buffers, result);
    };
    const waitAndRead = async (...values: Parameters<typeof readAtOnce>): Promise<number> => {
      while (this.mustAsk()) await this.askForInput();
      return readAtOnce(...values);
    };
    const wasi = {
      fd_read: WebAssembly.Suspending ? new WebAssembly.Suspending(waitAndRead) : readAtOnce,
      fd_write: this.write.bind(this),
      clock_time_get: (_: number, _precision: bigint, result: number): number => {
        this.words().setBigUint64(result, BigInt(Date.now()) * 1_000_000n, true);
        return SUCCESS;
      },
      proc_exit: (status: number): never => {
        throw new Exit(status);
      },
    };
    const imports: WebAssembly.ModuleImports = { ...wasi };
    for (const { name } of WebAssembly.Module.imports(this.runtimeModule)) imports[name] ??= refuse;
    const instance = new WebAssembly.Instance(this.runtimeModule, { wasi_snapshot_preview1: imports });
    const runtime = instance.exports as unknown as Runtime;
    runtime._initialize();
    return runtime;
  }

  private words(): DataView {
    return new DataView(this.runtime.memory.buffer);
  }

  /** The runtime passes one buffer at a time. */
  private bufferAt(address: number): Uint8Array<ArrayBuffer> {
    const words = this.words();
    const [start, length] = [words.getUint32(address, true), words.getUint32(address + 4, true)];
    return new Uint8Array(this.runtime.memory.buffer, start, length);
  }

  private mustAsk(): boolean {
    return this.read.chunk === this.chunks.length && !this.isInputClosed;
  }

  private async askForInput(): Promise<void> {
    const typed = await this.streams.ask();
    if (typed === null) this.isInputClosed = true;
    else if (typed.length > 0) this.chunks.push(typed);
  }

  private readInto(buffers: number, result: number): number {
    const buffer = this.bufferAt(buffers);
    const chunk = this.chunks[this.read.chunk] ?? new Uint8Array();
    const bytes = chunk.subarray(this.read.bytes, this.read.bytes + buffer.length);
    buffer.set(bytes);
    this.read.bytes += bytes.length;
    if (bytes.length > 0 && this.read.bytes === chunk.length) {
      this.read = { chunk: this.read.chunk + 1, bytes: 0 };
    }
    this.words().setUint32(result, bytes.length, true);
    return SUCCESS;
  }

  private write(descriptor: number, buffers: number, _count: number, result: number): number {
    const buffer = this.bufferAt(buffers);
    this.words().setUint32(result, buffer.length, true);
    if (descriptor !== STANDARD_OUTPUT) {
      this.streams.write("errors", buffer.slice());
      return SUCCESS;
    }
    const fresh = buffer.slice(this.outputSent - this.outputWritten, OUTPUT_BYTES - this.outputWritten);
    this.outputWritten += buffer.length;
    this.outputSent += fresh.length;
    if (fresh.length > 0) this.streams.write("output", fresh);
    if (this.outputWritten > OUTPUT_BYTES) {
      throw new Error(`error: the program wrote more than this page's limit of ${inMebibytes(OUTPUT_BYTES)}`);
    }
    return SUCCESS;
  }
}
