/** A program in an address. Each names its version, and every later page must still open it. */
import { LINK_CHARACTERS, LINK_CONTENT_BYTES, inMebibytes } from "../limits";
import { type Shared, bytesOfText, parseShared, sharedJson, textOfBytes } from "./work";

/** Must be called in the gesture itself: WebKit takes a promise of the text then, and nothing later. */
export async function copyLink(work: Shared): Promise<string> {
  const address = toFragment(work).then((fragment) => {
    history.replaceState(null, "", fragment);
    return location.href;
  });
  let place = "is copied";
  try {
    if ("ClipboardItem" in globalThis) {
      const text = address.then((href) => new Blob([href], { type: "text/plain" }));
      await Promise.all([text, navigator.clipboard.write([new ClipboardItem({ "text/plain": text })])]);
    } else {
      await navigator.clipboard.writeText(await address);
    }
  } catch {
    await address;
    place = "is in the address bar";
  }
  return `The link ${place}. It holds the source, the flags and the input.`;
}

/** The second version only adds bytes, so a link without those is one that any page can open. */
async function toFragment(work: Shared): Promise<string> {
  const packed = new Blob([sharedJson(work)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  if ((bytes.length * 4) / 3 > LINK_CHARACTERS) {
    const limit = LINK_CHARACTERS.toLocaleString("en");
    throw new Error(`A link may have ${limit} characters, and this needs more. Download the source instead.`);
  }
  const base64 = btoa(textOfBytes(bytes)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `#v${work.file === undefined && !work.inputFile ? 1 : 2}=${base64}`;
}

export function isLink(fragment: string): boolean {
  return /^#v\d+=/.test(fragment);
}

export async function fromFragment(fragment: string): Promise<Shared> {
  if (!/^#v[12]=/.test(fragment)) throw new Error("This link was made by a later playground.");
  try {
    const base64 = fragment.slice("#v1=".length).replaceAll("-", "+").replaceAll("_", "/");
    return parseShared(await unpack(bytesOfText(atob(base64))));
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
