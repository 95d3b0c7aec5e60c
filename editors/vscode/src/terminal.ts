/** Runs bfc on the open file, in a terminal. */
import { homedir } from "node:os";
import { basename, dirname, extname } from "node:path";
import * as vscode from "vscode";
import { findBfc, flags } from "./command";
import { contributes } from "../package.json";

export const ACTIONS = ["run", "debug", "profile"] as const;

/** The editor's run button names its file. The command palette does not. */
export async function startInTerminal(action: (typeof ACTIONS)[number], file?: vscode.Uri): Promise<void> {
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showWarningMessage(
      `bfc will not ${action} a program until this workspace is trusted.`,
    );
    return;
  }
  const document = file
    ? await vscode.workspace.openTextDocument(file)
    : vscode.window.activeTextEditor?.document;
  if (!document || document.isUntitled) {
    void vscode.window.showWarningMessage(`Save the program to a file, so that bfc can ${action} it.`);
    return;
  }
  // The editor would replace such a variable in a task's words, and some of them run commands.
  if (document.uri.fsPath.includes("${")) {
    void vscode.window.showWarningMessage('VS Code cannot pass bfc a path that has "${" in it.');
    return;
  }
  const bfc = await findBfc();
  if (!bfc || (document.isDirty && !(await document.save()))) return;

  // A task needs no shell, so no file's name can be taken for a command. Its terminal stays open after it ends.
  const path = document.uri.fsPath;
  const words = [action, ...flags(), ...dialectFlag(document), path];
  // With no folder open, the editor starts a terminal only in the home folder.
  const cwd = vscode.workspace.workspaceFolders?.length ? dirname(path) : homedir();
  const execution = new vscode.ProcessExecution(bfc, words, { cwd });
  const name = `${action} ${basename(path)}`;
  const task = new vscode.Task({ type: "process" }, vscode.TaskScope.Workspace, name, "bfc", execution);
  task.presentationOptions = { focus: true, clear: true, echo: false };
  await vscode.tasks.executeTask(task);
}

/** As for the server, the editor's language counts only if nothing else names a dialect. */
function dialectFlag(document: vscode.TextDocument): string[] {
  const extension = extname(document.fileName).toLowerCase();
  const hasExtension = contributes.languages.some((language) => language.extensions.includes(extension));
  const hasFlag = [...flags(), document.lineAt(0).text].some((words) => words.includes("--dialect"));
  return hasExtension || hasFlag ? [] : [`--dialect=${document.languageId}`];
}
