// Starts `gos lsp` for PIA files.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("pia");
  const server = { command: settings.get("gos"), args: ["lsp", ...settings.get("arguments")] };
  client = new LanguageClient("pia", "PIA", server, { documentSelector: [{ language: "pia" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
