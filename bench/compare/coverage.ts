// The row for hover and type definition. Their answers are worded too differently to compare, so it asks who has one.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ResponseError } from "vscode-languageserver-protocol/node";
import { groupBy } from "../../server/src/base/collections.js";
import { LspClient } from "../../test/support/lsp-client.js";
import { hashOf, readCache, writeCache } from "../support/cache.js";
import { entriesForClang } from "../support/database.js";
import { KEYWORDS } from "../support/keywords.js";
import { placeOf, Places, type Place } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { sampleTokens, take, type Identifier } from "../support/sample.js";
import { CLANGD_OPTIONS, clangdVersion, prepareClangd } from "../support/servers.js";
import { usedFiles } from "../support/used-files.js";

export interface TokenAnswer {
  token: Identifier;
  /** Empty for none. */
  hover: string;
  types: Place[];
}

const QUESTIONS = { hover: "hover", types: "type definition" } as const;
type Question = keyof typeof QUESTIONS;

/** clangd's answers for `count` sampled tokens. Cached on disk. */
export async function clangdTokenAnswers(project: Project, seed: string, count: number) {
  const { files, stamp } = await usedFiles(project);
  const tokens = take(sampleTokens(project.root, files, seed), count);
  const key = hashOf([clangdVersion(), CLANGD_OPTIONS, entriesForClang(project), stamp, tokens]);
  const cacheFile = join(project.workDir, `clangd-tokens-${key.slice(0, 12)}.json.gz`);
  const known = readCache<TokenAnswer[]>(cacheFile);
  if (known) return known;
  const options = prepareClangd(project);
  // It answers both questions from the file's AST.
  const start = () =>
    LspClient.start({ ...options, command: [...options.command, "--background-index=false"] });
  let client = await start();
  const restart = async () => {
    await client.stop();
    return (client = await start());
  };
  try {
    const answers = await askAboutTokens(client, project, tokens, restart);
    writeCache(cacheFile, answers);
    return answers;
  } finally {
    await client.stop();
  }
}

/**
 * The answers are in the order of `tokens`. One file is open at a time. clangd crashes on some requests for a type's
 * definition; with `restart`, a crash counts as no answer.
 */
export async function askAboutTokens(
  client: LspClient,
  project: Project,
  tokens: Identifier[],
  restart?: () => Promise<LspClient>,
) {
  const places = new Places(project.root);
  const answers = new Map<Identifier, TokenAnswer>();
  for (const [file, inFile] of groupBy(tokens, (token) => token.file)) {
    const open = () => client.open(file, undefined, inFile[0].language);
    const asNoAnswer = async (error: unknown): Promise<undefined> => {
      if (error instanceof ResponseError) return;
      if (!restart) throw error;
      client = await restart();
      await open();
    };
    await open();
    for (const token of inFile) {
      const hover = await client.hover(file, token.position).catch(asNoAnswer);
      const types = await client.typeDefinition(file, token.position).catch(asNoAnswer);
      const text = (hover?.contents as { value?: string })?.value ?? "";
      // A hover may be no more than the note that it is incomplete.
      answers.set(token, {
        token,
        hover: text.replace(/^_This may be.*/, ""),
        types: places.of(types ?? []),
      });
    }
    await client.close(file);
    console.error(`  ${answers.size}/${tokens.length} ${file}`);
  }
  return tokens.map((token) => answers.get(token));
}

/** Lists the places without an answer of ours in the project's work folder, and returns the summary. */
export function writeCoverage(project: Project, seed: string, theirs: TokenAnswer[], ours: TokenAnswer[]) {
  const places = new Places(project.root);
  const pairs = theirs.map((clangd, at) => ({ clangd, clindex: ours[at] }));
  const questions = Object.keys(QUESTIONS) as Question[];
  const answered = (question: Question, among = pairs) =>
    among.filter(({ clangd }) => clangd[question].length > 0);
  const gaps = questions.flatMap((question) =>
    answered(question)
      .filter(({ clindex }) => clindex[question].length === 0)
      .flatMap(({ clangd: { token, hover, types } }) => [
        `## No ${QUESTIONS[question]} for ${token.name} at ${places.quote(placeOf(token))}`,
        `- ${question === "hover" ? hover.replace(/\s+/g, " ").slice(0, 200) : places.quote(types[0])}`,
      ]),
  );
  const file = join(project.workDir, "hover-and-types.txt");
  writeFileSync(file, gaps.map((line) => `${line}\n`).join(""));

  const row = (title: string, among: typeof pairs) => {
    const cells = [...questions.map((question) => [question]), questions].map((counted) => {
      const has = counted.flatMap((one) =>
        answered(one, among).map(({ clindex }) => clindex[one].length > 0),
      );
      const share =
        has.length === 0 ? "-" : `${((100 * has.filter(Boolean).length) / has.length).toFixed(1)}%`;
      return `${share} of ${has.length}`.padStart(17);
    });
    return `  ${title.padEnd(36)}${cells.join("")}`;
  };
  const isName = ({ name, language }: Identifier) =>
    /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS[language].has(name);
  const heads = [...Object.values(QUESTIONS), "both"].map((head) => head.padStart(17));
  return [
    `${project.name}: ${theirs.length} tokens, seed ${seed}`,
    `  ${"We have an answer where clangd has".padEnd(36)}${heads.join("")}`,
    row("every token", pairs),
    row(
      "names",
      pairs.filter(({ clangd }) => isName(clangd.token)),
    ),
    row(
      "keywords, literals and punctuation",
      pairs.filter(({ clangd }) => !isName(clangd.token)),
    ),
    `  The others are listed in ${file}.`,
    "",
  ].join("\n");
}
