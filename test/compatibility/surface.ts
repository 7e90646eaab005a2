// Lists what users can depend on, one fact to a line. The lines are worded so that a compatible change only adds some.
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import ts from "typescript";
import * as lsp from "vscode-languageserver-protocol/node";
import { LspClient } from "../support/lsp-client.js";

/** `checkout` has been built. `scratch` is an empty folder. */
export async function surfaceOf(checkout: string, scratch: string) {
  const read = (name: string) => readFileSync(join(checkout, name), "utf8");
  const command = [process.execPath, join(checkout, "dist/clindex.js")];
  const env = { CLINDEX_CACHE_DIR: join(scratch, "cache") };
  const run = async (...args: string[]) => {
    const options = { cwd: scratch, env: { ...process.env, ...env } };
    return (await promisify(execFile)(command[0], [command[1], ...args], options)).stdout;
  };
  const initializationOptions = { "?": true };
  // Some capabilities are announced only to a client that supports them.
  const codeAction = { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } } };
  const capabilities = { textDocument: { codeAction, rename: { prepareSupport: true } } };
  const client = await LspClient.start({
    command: [...command, "--stdio"],
    cwd: scratch,
    env,
    initializationOptions,
    capabilities,
  });
  try {
    const lines = [
      ...(await commandLine(run, [])),
      ...(await settings(client, JSON.parse(read("clindex.schema.json")))),
      ...(await languageServer(client, read("dist/server.cjs"))),
      ...(await mcpTools(command, scratch, env)),
      ...variables(checkout),
      ...extension(JSON.parse(read("client-vscode/package.json"))),
      ...npmPackage(JSON.parse(read("package.json"))),
      ...(await library(checkout)),
    ];
    return [...new Set(lines)].sort();
  } finally {
    await client.stop();
  }
}

/** From `--help`, for a command and those below it. */
async function commandLine(run: (...args: string[]) => Promise<string>, path: string[]): Promise<string[]> {
  const help = await run(...path, "--help");
  const name = ["cli clindex", ...path].join(" ");
  const section = (title: string) =>
    (new RegExp(`^${title}:\n((?: .*\n)+)`, "m").exec(help)?.[1] ?? "")
      .replace(/\n {3,}/g, " ")
      .match(/\S.*/g) ?? [];
  const usage = /^Usage: .*/.exec(help)[0].replace("[options]", "");
  const [required, all] = [/<.*?>/g, /<.*?>|\[.*?\]/g].map((pattern) => usage.match(pattern)?.length ?? 0);
  const lines = usage.includes("...") ? [`${name} takes many arguments`] : [];
  for (let count = required; count <= all; count++) lines.push(`${name} takes ${count} arguments`);
  for (const option of section("Options")) {
    const [term, description] = option.split(/ {2,}/);
    const values = /(?:choices|separated by commas): ([^)]*)/.exec(description)?.[1].match(/[\w-]+/g) ?? [];
    for (const [flag] of term.matchAll(/(?<=^|, )-[\w-]+/g)) {
      lines.push(`${name} ${flag}${term.includes("<") ? " VALUE" : ""}`);
      lines.push(...values.map((value) => `${name} ${flag} ${value}`));
    }
  }
  for (const [below] of section("Commands").map((line) => line.split(" ")))
    if (below !== "help") lines.push(...(await commandLine(run, [...path, below])));
  return lines;
}

/** Empty for a release without the command. */
async function mcpTools([command, program]: string[], cwd: string, env: object) {
  if (!existsSync(join(dirname(program), "mcp.cjs"))) return [];
  const client = new Client({ name: "surface", version: "1" });
  await client.connect(new StdioClientTransport({ command, args: [program, "mcp"], cwd, env: { ...env } }));
  const { tools } = await client.listTools().finally(() => client.close());
  return tools.flatMap(({ name, inputSchema: { properties, required = [] } }) => [
    `mcp ${name} needs ${required.join(", ") || "nothing"}`,
    ...typesOf(`mcp ${name}`, properties),
    ...Object.entries(properties as Record<string, { enum?: string[] }>).flatMap(([argument, schema]) =>
      (schema.enum ?? []).map((value) => `mcp ${name} ${argument} may be ${value}`),
    ),
  ]);
}

/** The server names all its settings when it is given an unknown one. */
async function settings(client: LspClient, schema: { properties: object }) {
  const { message } = await client.messages.waitFor(({ message }) => message.includes("The settings are"));
  const names = /The settings are (.*)\./.exec(message)[1].split(", ");
  return [...names.map((name) => `setting ${name}`), ...typesOf("project file", schema.properties)];
}

function typesOf(prefix: string, properties: object) {
  return Object.entries(properties).flatMap(([name, schema]) =>
    (schema.anyOf ?? [schema]).flatMap(({ type }) => [type].flat().map((one) => `${prefix} ${name}: ${one}`)),
  );
}

async function languageServer(client: LspClient, bundle: string) {
  const leaves = (path: string, value: unknown): string[] => {
    if (Array.isArray(value)) return value.flatMap((item) => leaves(`${path} has`, item));
    if (typeof value !== "object")
      return value === false ? [] : [value === true ? path : `${path} ${JSON.stringify(value)}`];
    return [path, ...Object.entries(value).flatMap(([key, inner]) => leaves(`${path}.${key}`, inner))];
  };
  const lines = leaves("lsp capabilities", client.initializeResult.capabilities);
  const standard = new Set(Object.values(lsp).map((exported) => (exported as { method?: string }).method));
  for (const [, method] of bundle.matchAll(/"((?:clindex|textDocument|workspace)(?:\/\w+)+)"/g)) {
    if (standard.has(method)) continue;
    const code = await client.request(method, {}).then(
      () => 0,
      (error) => error.code,
    );
    lines.push(`lsp ${code === lsp.ErrorCodes.MethodNotFound ? "notification" : "request"} ${method}`);
  }
  return lines;
}

/** Those that the programs read and the manual names. */
function variables(checkout: string) {
  const namesIn = (folder: string) =>
    readdirSync(join(checkout, folder), { withFileTypes: true }).flatMap(
      (file) =>
        (file.isFile() && readFileSync(join(checkout, folder, file.name), "utf8").match(/\bCLINDEX_\w+/g)) ||
        [],
    );
  const documented = namesIn("docs");
  return ["dist", "contrib"]
    .flatMap(namesIn)
    .flatMap((name) => (documented.includes(name) ? `variable ${name}` : []));
}

function extension({ contributes: { commands, keybindings, configuration } }) {
  return [
    ...commands.map(({ command }) => `vscode command ${command}`),
    ...keybindings.map(({ command, key }) => `vscode key ${key}: ${command}`),
    ...typesOf("vscode setting", configuration.properties),
  ];
}

function npmPackage({ bin, exports }) {
  return [
    ...Object.keys(bin).map((name) => `npm bin ${name}`),
    ...Object.keys(exports).map((name) => `npm export ${name}`),
  ];
}

/** From the declaration files. A class, method or accessor counts only if the built library has it too. */
async function library(checkout: string) {
  const load = (name: string) => import(pathToFileURL(join(checkout, name)).href);
  const [built, { declarations }] = await Promise.all([
    load("dist/library.js"),
    load("scripts/build/declarations.ts"),
  ]);
  const statements: ts.Statement[] = declarations().flatMap(
    ({ name, text }) => ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true).statements,
  );
  const exported = statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause }) =>
      exportClause && ts.isNamedExports(exportClause)
        ? exportClause.elements.map(({ name }) => name.text)
        : [],
    );
  const has = (node: ts.Declaration, flag: ts.ModifierFlags) =>
    (ts.getCombinedModifierFlags(node) & flag) !== 0;
  const linesOf = (path: string, node: ts.Declaration, value: object | undefined): string[] => {
    const isCode = ts.isClassDeclaration(node) || ts.isFunctionLike(node);
    if (has(node, ts.ModifierFlags.Private) || (isCode && !ts.isMethodSignature(node) && !value)) return [];
    const lines = [path];
    if (ts.isFunctionLike(node) && !ts.isAccessor(node)) {
      const required = node.parameters.filter((one) => !one.questionToken && !one.dotDotDotToken).length;
      for (let count = required; count <= node.parameters.length; count++)
        lines.push(`${path} takes ${count} arguments`);
      for (const { type } of node.parameters)
        if (type && ts.isTypeLiteralNode(type))
          lines.push(...type.members.map(({ name }) => `${path} option ${name.getText()}`));
    }
    const { type } = node as ts.PropertyDeclaration;
    if (type && ts.isUnionTypeNode(type))
      lines.push(
        ...type.types.flatMap((one) => (/^"/.test(one.getText()) ? `${path} may be ${one.getText()}` : [])),
      );
    if (!ts.isClassDeclaration(node) && !ts.isInterfaceDeclaration(node)) return lines;
    lines.push(...(node.heritageClauses ?? []).map((clause) => `${path} ${clause.getText()}`));
    for (const member of node.members) {
      const name = member.name?.getText() ?? "constructor";
      const isStatic = has(member, ts.ModifierFlags.Static);
      const holder = isStatic ? value : (value as { prototype: object })?.prototype;
      const key = Symbol[/^\[Symbol\.(\w+)\]$/.exec(name)?.[1]] ?? name;
      if (!name.startsWith("#"))
        lines.push(
          ...linesOf(
            `${path}${isStatic ? "." : "#"}${name}`,
            member,
            holder && key in holder ? holder : undefined,
          ),
        );
    }
    return lines;
  };
  return statements.flatMap((statement) => {
    const node = statement as ts.DeclarationStatement;
    const name = node.name?.text;
    return exported.includes(name) ? linesOf(`library ${name}`, node, built[name]) : [];
  });
}
