// The bundle copies a CommonJS package's exports for each file that imports it, which would slow the start by a tenth.
export * from "vscode-languageserver/node";
