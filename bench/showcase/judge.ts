import { Parser } from "commonmark";
import type { Answer } from "./ask.js";
import type { ErrorsQuestion, HoverQuestion, PlacesQuestion, Question } from "./case.js";
import type { MarkedProject, Spot } from "./markup.js";

/** From best to worst. An incomplete answer holds nothing false, but only part of the truth. */
const VERDICTS = ["right", "unformatted", "incomplete", "no answer", "wrong"] as const;
export type Verdict = (typeof VERDICTS)[number];

export function judge(question: Question, project: MarkedProject, answer: Answer): Verdict {
  return question.ask === "hover"
    ? judgeHover(question, answer.text)
    : judgeLines(expectedLines(question, project), answer.lines);
}

export function worst(verdicts: Verdict[]) {
  return VERDICTS.findLast((verdict) => verdicts.includes(verdict));
}

export function lineOf({ file, position }: Spot) {
  return `${file}:${position.line + 1}`;
}

export function expectedLines(question: PlacesQuestion | ErrorsQuestion, { marks }: MarkedProject) {
  const named = (name: string) => marks.filter((mark) => mark.name === name).map(lineOf);
  if (question.ask === "errors") return { groups: [named("error")], mayFollow: [], mayAppear: [] };
  const { answer = [""], mayFollow = [], mayAppear = [] } = question;
  return {
    groups: answer.map(named),
    mayFollow: mayFollow.flatMap(named),
    mayAppear: mayAppear.flatMap(named),
  };
}

function judgeLines({ groups, mayFollow, mayAppear }: ReturnType<typeof expectedLines>, all: string[]) {
  const lines = all.filter((line) => !mayAppear.includes(line));
  const ranks = lines.map((line) => [...groups, mayFollow].findIndex((group) => group.includes(line)));
  if (ranks.some((rank, at) => rank < 0 || rank < ranks[at - 1])) return "wrong";
  if (groups.flat().every((line) => lines.includes(line))) return "right";
  if (all.length === 0) return "no answer";
  // What may only follow the answer misleads when it stands alone.
  return ranks[0] === groups.length ? "wrong" : "incomplete";
}

function judgeHover({ shows, hides = [], renders = [] }: HoverQuestion, markdown: string) {
  if (!markdown) return "no answer";
  const text = visibleText(markdown);
  if (hides.some((part) => text.includes(part))) return "wrong";
  if (!shows.every((part) => text.includes(part))) return "incomplete";
  return renders.some((command) => text.includes(command)) ? "unformatted" : "right";
}

/** What a reader sees: escapes are resolved, and HTML tags and marks of emphasis are gone. */
function visibleText(markdown: string) {
  const walker = new Parser().parse(markdown).walker();
  let text = "";
  for (let step; (step = walker.next());) {
    const { type, literal } = step.node;
    if (["text", "code", "code_block"].includes(type)) text += literal;
    else if (["softbreak", "linebreak", "paragraph", "heading"].includes(type)) text += " ";
  }
  return text;
}
