import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { CompletionItem, CompletionList, Position } from "vscode-languageserver-protocol";
import { decodeText } from "../../server/src/base/encoding.js";
import type { Project } from "../support/projects.js";

import { DEFAULT_CAPABILITIES, type LspClient } from "../../test/support/lsp-client.js";
import { settled } from "./processes.js";
import { timed, untilRight, type Cost } from "./session.js";
import type { Name, Survey } from "./survey.js";

/** Names in one file, each on a line of its own, that are taken away and typed again. */
export interface Completed {
  members: Name[];
  /** Written without a qualifier, and declared in another file. */
  globals: Name[];
}

/** As an editor announces them, since a server may prepare for completion only then. */
export const COMPLETING_CAPABILITIES = {
  ...DEFAULT_CAPABILITIES,
  textDocument: { completion: { completionItem: { snippetSupport: true } }, signatureHelp: {} },
};

/** How many letters of a global name are typed before the list is asked for. */
export const PREFIX = 4;
const PLACES = 5;
const MAX_TRIED = 40;

/** Undefined unless clangd, which has the file open, completes enough names of both kinds in it. */
export async function chooseCompleted(clangd: LspClient, project: Project, survey: Survey, file: string) {
  const lines = linesOf(project, file);
  const leadOf = ({ position }: Name) => lines[position.line].slice(0, position.character);
  const names = survey.commonNamesIn(file);
  const firstConfirmed = async (candidates: Name[], confirm: (name: Name) => Promise<boolean>) => {
    const chosen: Name[] = [];
    for (const name of candidates.slice(0, MAX_TRIED)) {
      if (chosen.some(({ position }) => position.line === name.position.line)) continue;
      if ((await confirm(name)) && chosen.push(name) === PLACES) return chosen;
    }
    return undefined;
  };
  const isOffered = async (name: Name, letters: number) =>
    offers(await completeIn(clangd, name, letters), name);
  const members = await firstConfirmed(
    names.filter((name) => /(?:\.|->)$/.test(leadOf(name))),
    (name) => isOffered(name, 0),
  );
  const globals = await firstConfirmed(
    names.filter((name) => name.name.length > PREFIX + 1 && /^\s+(?:.*[\s(])?$/.test(leadOf(name))),
    async (name) => {
      const [declaration] = await clangd.declaration(file, name.position);
      return declaration && declaration.uri !== clangd.uri(file) && isOffered(name, PREFIX);
    },
  );
  return members && globals && ({ members, globals } satisfies Completed);
}

/** From the edit that leaves `letters` of the name to a list that holds it; then the same for one more letter. */
export async function timeCompletion(client: LspClient, name: Name, letters: number) {
  const { file, position } = name;
  const at = (offset: number): Position => ({ ...position, character: position.character + offset });
  const replace = (from: number, to: number, text: string) =>
    client.change(file, [{ range: { start: at(from), end: at(to) }, text }]);
  const type = (edit: () => Promise<void>, typed: number): Promise<Cost> =>
    timed(client, async () => {
      await edit();
      await untilRight(
        `the completion of ${name.name}`,
        () => completeIn(client, name, typed),
        (list) => offers(list, name),
      );
    });
  await settled(client.pid);
  const first = await type(() => replace(letters, name.name.length, ""), letters);
  const next = await type(() => replace(letters, letters, name.name[letters]), letters + 1);
  await settled(client.pid);

  await replace(0, letters + 1, name.name);

  return { first, next };
}

function completeIn(client: LspClient, { file, position }: Name, letters: number) {
  const at = client.at(file, { ...position, character: position.character + letters });
  return client.request<CompletionList | CompletionItem[] | null>("textDocument/completion", at);
}

function offers(list: CompletionList | CompletionItem[] | null, { name }: Name) {
  const items = Array.isArray(list) ? list : (list?.items ?? []);
  return items.some(({ filterText, label }) => /\w+/.exec(filterText ?? label)?.[0] === name);
}

function linesOf(project: Project, file: string) {
  return decodeText(readFileSync(join(project.root, file))).split(/\r\n?|\n/);
}
