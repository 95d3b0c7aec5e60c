/**
 * A person's work, and the two forms that it is kept in. `docs/playground.md` describes them. Both name their version,
 * and every later page must still open this one.
 */
import { LINK_CHARACTERS, LINK_CONTENT_BYTES, inMebibytes } from "./limits";

export interface Work {
  /** A file's name, whose extension gives the dialect. */
  name: string;
  source: string;
  /** Each is one word for the command, such as `--cell-bits=16`. */
  flags: string[];
  input: string;
  /** Whether the program may ask for more, once it has read that. */
  asksForMore: boolean;
}

const STORAGE_KEY = "bfc-playground.v1";
const LINK_PREFIX = "#v1=";

function parse(json: string): Work {
  const { name, source, flags, input, asksForMore } = JSON.parse(json) as Record<string, unknown>;
  if (
    typeof name !== "string" ||
    typeof source !== "string" ||
    typeof input !== "string" ||
    typeof asksForMore !== "boolean" ||
    !Array.isArray(flags) ||
    !flags.every((flag) => typeof flag === "string")
  ) {
    throw new TypeError("a field is missing");
  }
  return { name, source, flags, input, asksForMore };
}

/** Returns false if the browser has no room for it, or keeps nothing. */
export function save(work: Work): boolean {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(work));
    return true;
  } catch {
    return false;
  }
}

export function loadSaved(): Work | undefined {
  try {
    return parse(localStorage.getItem(STORAGE_KEY) ?? "");
  } catch {
    return undefined;
  }
}

export async function toFragment(work: Work): Promise<string> {
  const packed = new Blob([JSON.stringify(work)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  if ((bytes.length * 4) / 3 > LINK_CHARACTERS) {
    const limit = LINK_CHARACTERS.toLocaleString("en");
    throw new Error(`A link may have ${limit} characters, and this needs more. Download the source instead.`);
  }
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return LINK_PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function isLink(fragment: string): boolean {
  return /^#v\d+=/.test(fragment);
}

export async function fromFragment(fragment: string): Promise<Work> {
  if (!fragment.startsWith(LINK_PREFIX)) throw new Error("This link was made by a later playground.");
  try {
    const base64 = fragment.slice(LINK_PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    return parse(await unpack(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))));
  } catch (cause) {
    if (cause instanceof RangeError) throw cause;
    throw new Error("This link is damaged. Perhaps its end was cut off.", { cause });
  }
}

async function unpack(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    length += next.value.length;
    if (length > LINK_CONTENT_BYTES) {
      throw new RangeError(`This link holds more than the limit of ${inMebibytes(LINK_CONTENT_BYTES)}.`);
    }
    chunks.push(next.value);
  }
  return new Blob(chunks).text();
}
