import { hangingLines, parseBlocks } from "./blocks.js";
import { type Block, type Copy, type Doc, emptyDoc, type Entry, paragraph, strong } from "./doc.js";
import type { Dialect } from "./inline.js";
import { extractCode } from "./lines.js";
import { isForTools } from "./rank.js";
import { dialectOf, NOTE_LABELS, type Section, splitSections } from "./sections.js";
import { commentLines, trimBlankLines } from "./text.js";

const DIRECTION = String.raw`(?:\[ *((?:in|out)(?:[, ]*(?:in|out))?) *\]\s*)?`;
const PARAMETER = new RegExp(
  String.raw`^${DIRECTION}([^\s,:[]+(?:,[^\s,:]+)*)[:,]?\s*${DIRECTION}(?:[-:] +)?`,
);
const NAMED = /^(\S+?):?(?:\s+(?:- +)?|$)/;
const COPY_TARGET =
  /^(?:[\w:#~]*operator ?(?:\(\)|[^\s(]+)|[^\s(]*[^\s(.])(?:\((?:[^()]|\([^()]*\))*\)(?: ?const\b)?)?/;
const COPIED_PARTS: Record<string, Copy["part"]> = {
  copydoc: "all",
  copybrief: "brief",
  copydetails: "details",
};

/** Reads a comment, markers included, as Doxygen, kernel-doc or plain text. */
export function parseComment(raw: string): Doc {
  const lines = extractCode(trimBlankLines(commentLines(raw))).filter(
    (line) => typeof line !== "string" || !isForTools(line),
  );
  const dialect = dialectOf(lines);
  const doc = emptyDoc();
  for (const section of splitSections(lines, dialect)) addSection(doc, section, dialect);
  return doc;
}

function addSection(doc: Doc, section: Section, dialect: Dialect): void {
  const { command, head, lines } = section;
  const body = (): Block[] => parseBlocks(hangingLines(head, lines), dialect);
  switch (command) {
    case "brief":
    case "short":
      return void doc.description.push(...body());
    case "details":
      return void doc.description.push(...(head ? body() : parseBlocks(lines, dialect)));
    case "par":
      if (head) doc.description.push(paragraph(strong(head)));
      return void doc.description.push(...parseBlocks(hangingLines("", lines), dialect));
    case "param":
      return void doc.parameters.push(...entries(section, PARAMETER, dialect));
    case "tparam":
      return void doc.templateParameters.push(...entries(section, PARAMETER, dialect));
    case "retval":
      return void doc.returnValues.push(...entries(section, NAMED, dialect));
    case "throw":
    case "throws":
    case "exception":
      return void doc.exceptions.push(...entries(section, NAMED, dialect));
    case "return":
    case "returns":
    case "result":
      return void doc.returns.push(...body());
    case "deprecated":
      doc.deprecated = body();
      return;
  }
  const part = COPIED_PARTS[command];
  if (part) return addCopy(doc, part, section, dialect);
  const note = { label: NOTE_LABELS.get(command) ?? command, body: body() };
  if (note.body.length > 0) doc.notes.push(note);
}

function addCopy(doc: Doc, part: Copy["part"], { head, lines }: Section, dialect: Dialect): void {
  const target = COPY_TARGET.exec(head)?.[0] ?? "";
  if (target) doc.copies.push({ part, target, position: doc.description.length });
  doc.description.push(...parseBlocks([head.slice(target.length).replace(/^[.\s]+/, ""), ...lines], dialect));
}

/** One entry, or none if the command lacks its name, which may stand on the next line. */
function entries({ head, lines }: Section, pattern: RegExp, dialect: Dialect): Entry[] {
  const [next, ...later] = lines;
  const nameIsBelow = /^(?:\[[^\]]*\])?$/.test(head) && typeof next === "string";
  const text = nameIsBelow ? head + next.trim() : head;
  const match = pattern.exec(text);
  if (!match) return [];
  const body = parseBlocks(hangingLines(text.slice(match[0].length), nameIsBelow ? later : lines), dialect);
  if (pattern === NAMED) return [{ name: match[1]!, body }];
  const direction = (match[1] ?? match[3])?.match(/in|out/g)?.join(", ");
  return [{ name: match[2]!.replace(/^<(.+)>$/, "$1"), ...(direction && { direction }), body }];
}
