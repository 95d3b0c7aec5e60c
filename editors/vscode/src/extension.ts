/** Starts bfc's language server, and offers its commands. Nothing is started in a workspace that is not trusted. */
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { contributes } from "../package.json";
import { findBfc, flags } from "./command";
import { ACTIONS, startInTerminal } from "./terminal";

let client: LanguageClient | undefined;
/** Restarts wait for each other, so that there is never more than one server. */
let restarted: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): void {
  const output = vscode.window.createOutputChannel("bfc");
  const restart = (): Promise<void> => (restarted = restarted.then(() => restartServer(output)));
  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("bfc.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("bfc") && restart()),
  );
  for (const action of ACTIONS) {
    const start = (file?: vscode.Uri): Promise<void> => startInTerminal(action, file);
    context.subscriptions.push(vscode.commands.registerCommand(`bfc.${action}`, start));
  }
  void restart();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  // A server that never started cannot be stopped.
  await stopping?.dispose().catch(() => undefined);
}

async function restartServer(outputChannel: vscode.OutputChannel): Promise<void> {
  await deactivate();
  const command = vscode.workspace.isTrusted ? await findBfc() : undefined;
  if (!command) return;
  const documentSelector = contributes.languages.map(({ id }) => ({ language: id }));
  client = new LanguageClient(
    "bfc",
    "bfc",
    { command, args: ["lsp", ...flags()] },
    { documentSelector, outputChannel },
  );
  // The client has already shown why it failed.
  await client.start().catch(() => undefined);
}
