/** The form for the flags that say what a program means. The compiler says which a dialect has. */
import type { Dialect, Flag } from "../core/answers";
import { find, make } from "../dom";
import { flagName } from "../work/dialects";

function controlFor(flag: Flag, word: string | undefined): HTMLInputElement | HTMLSelectElement {
  const value = word?.slice(flag.name.length + 1) ?? "";
  if (flag.takesValue && flag.values.length > 0) {
    const select = make("select", "", new Option("default", ""), ...flag.values.map((it) => new Option(it)));
    select.value = value;
    return select;
  }
  const input = make("input", "");
  input.type = flag.takesValue ? "text" : "checkbox";
  input.placeholder = "default";
  input.value = value;
  input.checked = word !== undefined;
  return input;
}

function wordFor(flag: Flag, control: HTMLInputElement | HTMLSelectElement): string | undefined {
  if (flag.takesValue) return control.value.trim() ? `${flag.name}=${control.value.trim()}` : undefined;
  return control instanceof HTMLInputElement && control.checked ? flag.name : undefined;
}

export function showSettings(dialect: Dialect, flags: string[], onChange: (flags: string[]) => void): void {
  let words = flags;
  const rows = dialect.flags.map((flag) => {
    const control = controlFor(
      flag,
      words.findLast((word) => flagName(word) === flag.name),
    );
    control.name = flag.name;
    control.addEventListener("change", () => {
      const word = wordFor(flag, control);
      words = words.filter((other) => flagName(other) !== flag.name).concat(word ?? []);
      onChange(words);
    });
    const help = make("small", "", flag.help.replaceAll("`", ""));
    return make("label", "flag", make("span", "", make("code", "", flag.name), help), control);
  });
  find("flags", HTMLElement).replaceChildren(...rows);
  find("settings", HTMLDialogElement).showModal();
}
