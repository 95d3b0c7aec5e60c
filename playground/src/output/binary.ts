/** Output that is not text: its bytes in hexadecimal, and the image that it may be. */

const BYTES_PER_ROW = 16;
const MAX_PIXELS = 1 << 24;

/** How each format starts. SVG is left out, as it can hold more than a picture. */
const IMAGE_FORMATS: [start: RegExp, extension: string][] = [
  [/^\x89PNG\r\n/, "png"],
  [/^GIF8[79]a/, "gif"],
  [/^\xff\xd8\xff/, "jpg"],
  [/^BM.{4}\0{4}/s, "bmp"],
  [/^RIFF.{4}WEBP/s, "webp"],
  [/^P[14]\s+[#\d]/, "pbm"],
  [/^P[25]\s+[#\d]/, "pgm"],
  [/^P[36]\s+[#\d]/, "ppm"],
];

function startOf(bytes: Uint8Array, length: number): string {
  return String.fromCharCode(...bytes.subarray(0, length));
}

export function imageExtension(bytes: Uint8Array): string | undefined {
  const start = startOf(bytes, 16);
  return IMAGE_FORMATS.find(([pattern]) => pattern.test(start))?.[1];
}

/** Whether a terminal would leave out or replace much of its start. */
export function isBinary(bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytes.subarray(0, 4096));
  return (text.match(/[\0-\x06\x0e-\x1a\x1c-\x1f\ufffd]/g)?.length ?? 0) * 10 > text.length;
}

export function hexRows(bytes: Uint8Array): string {
  const hex = (number: number, digits: number): string => number.toString(16).padStart(digits, "0");
  let text = "";
  for (let start = 0; start < bytes.length; start += BYTES_PER_ROW) {
    const row = bytes.subarray(start, start + BYTES_PER_ROW);
    const numbers = Array.from(row, (byte) => hex(byte, 2)).join(" ");
    const characters = startOf(row, BYTES_PER_ROW).replace(/[^ -~]/g, ".");
    text += `${hex(start, 6)}  ${numbers.padEnd(3 * BYTES_PER_ROW)} ${characters}\n`;
  }
  return text;
}

/** Fails if the bytes are no image after all. */
export function decodeImage(bytes: Uint8Array<ArrayBuffer>): Promise<ImageBitmap> {
  return createImageBitmap(netpbm(bytes) ?? new Blob([bytes]));
}

/** No browser reads these, the simplest formats, which are what most programs write. Missing pixels are left clear. */
function netpbm(bytes: Uint8Array): ImageData | undefined {
  const start = startOf(bytes, 1024).replace(/#.*/g, (comment) => " ".repeat(comment.length));
  const header =
    /^P([14])\s+(\d+)\s+(\d+)\s/.exec(start) ?? /^P([2356])\s+(\d+)\s+(\d+)\s+(\d+)\s/.exec(start);
  if (!header) return undefined;
  const [kind = 0, width = 0, height = 0, greatest = 1] = header.slice(1).map(Number);
  if (width * height === 0 || width * height > MAX_PIXELS) return undefined;
  const samples = samplesOf(bytes.subarray(header[0].length), kind, width, greatest);
  const [channels, isBitmap] = [kind % 3 === 0 ? 3 : 1, kind % 3 === 1];
  const image = new ImageData(width, height);
  for (let pixel = 0; pixel < Math.min(width * height, samples.length / channels); pixel++) {
    for (let colour = 0; colour < 3; colour++) {
      const share = (samples[pixel * channels + (colour % channels)] ?? 0) / greatest;
      image.data[4 * pixel + colour] = 255 * (isBitmap ? 1 - share : share);
    }
    image.data[4 * pixel + 3] = 255;
  }
  return image;
}

function samplesOf(data: Uint8Array, kind: number, width: number, greatest: number): ArrayLike<number> {
  const at = (index: number): number => data[index] ?? 0;
  if (kind <= 3) {
    const text = new TextDecoder().decode(data).replace(/#.*/g, "");
    return (text.match(kind === 1 ? /[01]/g : /\d+/g) ?? []).map(Number);
  }
  if (kind === 4) {
    const rowBytes = Math.ceil(width / 8);
    const bit = (x: number, y: number): number => (at(y * rowBytes + (x >> 3)) >> (7 - (x % 8))) & 1;
    const length = Math.min(Math.floor(data.length / rowBytes) * width, MAX_PIXELS);
    return new Uint8Array(length).map((_, i) => bit(i % width, Math.floor(i / width)));
  }
  return greatest < 256
    ? data
    : new Uint16Array(data.length >> 1).map((_, i) => (at(2 * i) << 8) | at(2 * i + 1));
}
