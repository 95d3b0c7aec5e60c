/** What a run has written and been told: in a terminal, in hexadecimal, or as an image. */
import { button, download, find } from "../dom";
import { HEX_BYTES } from "../limits";
import { decodeImage, hexRows, imageExtension, isBinary } from "./binary";
import { Terminal } from "./terminal";

const FORMS = ["transcript", "hex", "image"];

export class Transcript {
  readonly terminal = new Terminal("transcript", true);
  private chunks: Uint8Array<ArrayBuffer>[] = [];
  private readonly form = find("output-form", HTMLSelectElement);
  /** Once a person has chosen a form, the output no longer does. */
  private isChosen = false;

  constructor() {
    this.form.addEventListener("change", () => {
      this.isChosen = true;
      void this.show(this.form.value);
    });
    button("download-output", () => {
      const bytes = this.bytes();
      download(`output.${imageExtension(bytes) ?? (isBinary(bytes) ? "bin" : "txt")}`, [bytes]);
    });
  }

  clear(): void {
    [this.chunks, this.isChosen] = [[], false];
    this.terminal.clear();
    void this.show("transcript");
  }

  addOutput(bytes: Uint8Array<ArrayBuffer>): void {
    this.chunks.push(bytes);
    this.terminal.write(bytes);
  }

  /** An error is only in the terminal, which then stays in view. */
  async finish(hasErrors: boolean): Promise<void> {
    await this.terminal.finish();
    const bytes = this.bytes();
    const fitting = imageExtension(bytes) ? "image" : isBinary(bytes) ? "hex" : "transcript";
    await this.show(hasErrors ? "transcript" : this.isChosen ? this.form.value : fitting);
    if (hasErrors) this.terminal.showEnd();
  }

  private bytes(): Uint8Array<ArrayBuffer> {
    const whole = new Uint8Array(this.chunks.reduce((sum, chunk) => sum + chunk.length, 0));
    let length = 0;
    for (const chunk of this.chunks) {
      whole.set(chunk, length);
      length += chunk.length;
    }
    return whole;
  }

  private async show(form: string): Promise<void> {
    this.form.value = form;
    for (const id of FORMS) find(id, HTMLElement).hidden = id !== form;
    let note = this.terminal.isCut ? "Only the end is shown. The download has all of the output." : "";
    if (form === "hex") note = this.showHex();
    if (form === "image") note = await this.showImage();
    find("output-note", HTMLElement).textContent = note;
  }

  /** These two return a note on what is not shown. */
  private showHex(): string {
    const bytes = this.bytes();
    find("hex", HTMLElement).textContent = hexRows(bytes.subarray(0, HEX_BYTES));
    return bytes.length > HEX_BYTES ? "Only the start is shown. The download has all of the output." : "";
  }

  private async showImage(): Promise<string> {
    const canvas = find("image-canvas", HTMLCanvasElement);
    const image = await decodeImage(this.bytes()).catch(() => undefined);
    [canvas.width, canvas.height] = [image?.width ?? 0, image?.height ?? 0];
    if (image) canvas.getContext("2d")?.drawImage(image, 0, 0);
    return image ? "" : "The output is not an image in PNG, GIF, JPEG, BMP, WebP or Netpbm.";
  }
}
