/** What a program's name and flags say of its dialect. */
import type { Dialect } from "../core/answers";
import type { Source } from "../core/worker";
import { type Work, bytesOfText } from "./work";

/** Fewer of Brainfuck's commands than this could be meant in any of its relatives. */
const MIN_TELLING_COMMANDS = 16;

function extensionOf(name: string): string {
  return /\.([^.]*)$/.exec(name)?.[1] ?? "";
}

export function withStem(name: string, change: (stem: string) => string): string {
  return name.replace(/^.*?(?=\.[^.]*$|$)/s, change);
}

export function dialectOf(name: string, dialects: Dialect[]): Dialect | undefined {
  return dialects.find((dialect) => dialect.extensions.includes(extensionOf(name).toLowerCase()));
}

/** Keeps a name that has some dialect's extension, and gives any other that of `fallback`. */
export function withDialect(name: string, fallback: Dialect, dialects: Dialect[]): string {
  return dialectOf(name, dialects) ? name : `${name}.${fallback.extensions[0] ?? ""}`;
}

/** The changes that put a program in another dialect, in such a way that it can come back as it was. */
export function inDialect(work: Work, dialect: Dialect, dialects: Dialect[]): Partial<Work> {
  const old = dialectOf(work.name, dialects)?.id ?? "";
  const extensions = { ...work.extensions, [old]: extensionOf(work.name) };
  const extension = extensions[dialect.id] ?? dialect.extensions[0] ?? "";
  return { name: work.name.replace(/[^.]*$/, extension), extensions };
}

export function flagName(word: string): string {
  return word.split("=", 1)[0] ?? "";
}

export function encodingIn(flags: string[]): string | undefined {
  return flags.findLast((word) => flagName(word) === "--encoding")?.slice("--encoding=".length);
}

/** The program as the compiler is to see it: without the flags that only other dialects have. */
export function sourceOf({ name, source, flags, file }: Work, dialects: Dialect[]): Source {
  const has = (dialect: Dialect | undefined, word: string): boolean =>
    dialect?.flags.some((flag) => flag.name === flagName(word)) ?? false;
  const own = dialectOf(name, dialects);
  const used = flags.filter((word) => has(own, word) || !dialects.some((other) => has(other, word)));
  // Only inline input needs the file's own bytes.
  const isNeeded = file !== undefined && source.includes("!");
  const original = isNeeded ? { bytes: bytesOfText(file), encoding: encodingIn(flags) } : undefined;
  return { name, source, flags: used, original };
}

/** Such a text is valid in Inuck and in HDBF too, so no warning tells of it, but their cells may be wider. */
export function looksLikeBrainfuck(text: string): boolean {
  const code = text.replace(/\w{2,}[:;]?/g, "");
  const count = (commands: RegExp): number => code.match(commands)?.length ?? 0;
  const own = count(/[-+<>[\]]/g);
  return own >= MIN_TELLING_COMMANDS && /[<>]/.test(code) && count(/[;:^vV]/g) * 100 < own;
}
