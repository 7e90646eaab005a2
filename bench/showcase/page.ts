import type { Answer } from "./ask.js";
import type { Case, Question } from "./case.js";
import { expectedLines, judge, lineOf, worst, type Verdict } from "./judge.js";
import type { MarkedProject, SourceFile } from "./markup.js";
import { table } from "../support/table.js";

export const SERVERS = ["clindex", "clangd"] as const;
export type ServerName = (typeof SERVERS)[number];

export interface Result {
  section: string;
  item: Case;
  project: MarkedProject;
  /** One for each question. */
  answers: Record<ServerName, Answer[]>;
}

export interface Versions {
  clindex: string;
  libclang: string;
  clangd: string;
}

export function renderPage(results: Result[], versions: Versions) {
  const details = results.flatMap((result, at) => [
    ...(result.section === results[at - 1]?.section ? [] : [`## ${result.section}`]),
    ...renderCase(result),
  ]);
  return ["# clindex beside clangd", ...introduction(results, versions), ...details].join("\n\n") + "\n";
}

export function verdictOf({ item, project, answers }: Result, server: ServerName) {
  return worst(item.questions.map((question, at) => judge(question, project, answers[server][at])));
}

function introduction(results: Result[], versions: Versions) {
  const right = (server: ServerName) => results.filter((each) => verdictOf(each, server) === "right").length;
  const rows = results.map((result) => [
    `[${result.item.title}](#${anchorOf(result.item.title)})`,
    ...SERVERS.map((server) => emphasised(verdictOf(result, server))),
  ]);
  return [
    `\`npm run showcase\` writes this page from the answers of clindex ${versions.clindex} ` +
      `(libclang ${versions.libclang}) and clangd ${versions.clangd} over LSP. Of ${results.length} cases, ` +
      `clindex is right in ${right("clindex")} and clangd in ${right("clangd")}. The cases are chosen to be ` +
      "hard, so they do not tell how often either server is right; `npm run compare` samples real projects.",
    table(["Case", ...SERVERS], rows),
    "Both servers get the same compilation database and no configuration file, and clangd runs with " +
      "`--limit-references=0`. A question is asked once the background index is complete and its file is open " +
      "and parsed. References leave out declarations. Verdicts are computed from marks in the cases' source, " +
      "by line. An _incomplete_ answer holds nothing false but lacks something, and a case takes the verdict " +
      "of its worst answer.",
  ];
}

function renderCase(result: Result) {
  const { item, project, answers } = result;
  const language = project.files.some(({ name }) => name.endsWith(".cpp")) ? "cpp" : "c";
  const blocks = [`### ${item.title}`, fenced(language, project.files.map(listing).join("\n"))];
  if (item.openFirst) blocks.push(`${codes(item.openFirst)} is opened first.`);
  if (item.note) blocks.push(item.note);
  const rows = item.questions.map((question, at) => [
    describe(question, project),
    rightAnswer(question, project),
    ...SERVERS.map((server) => {
      const answer = answers[server][at];
      return `${emphasised(judge(question, project, answer))}: ${quote(answer)}`.replace(
        /^(no answer).*/,
        "$1",
      );
    }),
  ]);
  return [...blocks, table(["Question", "Right answer", ...SERVERS], rows)];
}

function listing({ name, text, configurations }: SourceFile) {
  const isUnbuilt = configurations.length === 0 && /\.(c|cpp)$/.test(name);
  const flags =
    configurations.some(Boolean) && configurations.map((each) => each || "no flags").join(", and ");
  const note = isUnbuilt ? "not in the database" : flags && `built with ${flags}`;
  const lines = text.trimEnd().split("\n");
  return [`// ${name}${note ? `, ${note}` : ""}`, ...lines.map((line, at) => `${at + 1}  ${line}`)].join(
    "\n",
  );
}

function describe(question: Question, { cursors, files }: MarkedProject) {
  const cursor = cursors[question.cursor ?? 0];
  if (question.ask === "errors") return `Errors in \`${cursor.file}\``;
  const { line, character } = cursor.position;
  const source = files.find(({ name }) => name === cursor.file).text.split("\n")[line];
  const [word] = /^~?\w+/.exec(source.slice(character));
  const verb = { definition: "Definition of", references: "References of", hover: "Hover on" }[question.ask];
  return `${verb} \`${word}\` at \`${lineOf(cursor)}\``;
}

function rightAnswer(question: Question, project: MarkedProject) {
  if (question.ask === "hover") {
    const { shows, hides = [], renders = [] } = question;
    const absent = [...hides, ...renders];
    return `shows ${codes(shows)}${absent.length > 0 ? `, without ${codes(absent)}` : ""}`;
  }
  const { groups, mayFollow, mayAppear } = expectedLines(question, project);
  return (
    groups.map(codes).join(", then ") +
    (mayFollow.length > 0 ? `; ${codes(mayFollow)} may follow` : "") +
    (mayAppear.length > 0 ? `; ${codes(mayAppear)} is allowed` : "")
  );
}

function quote({ lines, text }: Answer) {
  return lines ? codes(lines) : text.split("\n").flatMap(hoverLine).join("<br>");
}

/** A table's cell has no room for blocks, so headings, rules and fences give way to plain lines. */
function hoverLine(line: string, at: number, all: string[]) {
  const isFence = (each: string) => each.startsWith("```");
  if (isFence(line) || /^(-{3,})?\s*$/.test(line)) return [];
  const isCode = all.slice(0, at).filter(isFence).length % 2 === 1;
  return isCode ? codes([line.trim()]) : line.replace(/^#+ /, "").trim();
}

function codes(texts: string[]) {
  return texts.map((text) => `\`${text}\``).join(", ") || "none";
}

function emphasised(verdict: Verdict) {
  return verdict === "right" ? "**right**" : verdict;
}

function anchorOf(title: string) {
  return title
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");
}

function fenced(language: string, text: string) {
  return `\`\`\`${language}\n${text}\n\`\`\``;
}
