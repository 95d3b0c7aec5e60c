/** The program's input: text, or the bytes of a file. */
import { button, filePicker, find } from "../dom";
import { INPUT_BYTES, inMebibytes } from "../limits";
import { type Work, textOfBytes } from "../work/work";

export class InputField {
  private readonly text = find("input", HTMLTextAreaElement);
  private readonly asks = find("asks", HTMLInputElement);

  constructor(onChange: (changes: Partial<Work>) => void) {
    const setFile = (inputFile: Work["inputFile"]): void => {
      this.showFile(inputFile);
      onChange({ inputFile });
    };
    this.text.addEventListener("input", () => onChange({ input: this.text.value }));
    this.asks.addEventListener("change", () => onChange({ asksForMore: this.asks.checked }));
    button("drop-input-file", () => setFile(undefined));
    filePicker("open-input", "input-file", async (file) => {
      if (file.size > INPUT_BYTES) throw new Error(`Input may have at most ${inMebibytes(INPUT_BYTES)}.`);
      setFile({ name: file.name, bytes: textOfBytes(new Uint8Array(await file.arrayBuffer())) });
    });
  }

  show({ input, inputFile, asksForMore }: Work): void {
    this.text.value = input;
    this.asks.checked = asksForMore;
    this.showFile(inputFile);
  }

  private showFile(file: Work["inputFile"]): void {
    this.text.hidden = file !== undefined;
    find("given-file", HTMLElement).hidden = file === undefined;
    find("given-file-name", HTMLElement).textContent = file
      ? `${file.name}, ${file.bytes.length.toLocaleString("en")} bytes`
      : "";
  }
}
