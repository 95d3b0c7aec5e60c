/** Finds the bfc command, and says so if it cannot. */
import { isAbsolute } from "node:path";
import * as vscode from "vscode";
import which from "which";

export function flags(): string[] {
  return vscode.workspace.getConfiguration("bfc").get<string[]>("flags") ?? [];
}

/** Returns its absolute path. A relative one is refused, as it would depend on the folder that the editor is in. */
export async function findBfc(): Promise<string | undefined> {
  const name = vscode.workspace.getConfiguration("bfc").get<string>("path") || "bfc";
  const found = await which(name, { nothrow: true });
  if (found && isAbsolute(found)) return found;

  const problem =
    name === "bfc"
      ? "bfc is not installed, or is not on the PATH."
      : `There is no bfc at "${name}". The setting bfc.path must be a command on the PATH, or an absolute path.`;
  const help = `Install it with "scripts/cargo install --path ." in its checkout, or say where it is.`;
  void vscode.window.showErrorMessage(`${problem} ${help}`, "Set the Path").then((choice) => {
    if (choice) void vscode.commands.executeCommand("workbench.action.openSettings", "bfc.path");
  });
  return undefined;
}
