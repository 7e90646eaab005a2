import type { Dialect } from "./inline.js";
import type { Line } from "./lines.js";
import { indentOf } from "./text.js";

/** A run of lines under one command. Free text has the command `details`. */
export interface Section {
  /** In Doxygen's terms, whichever dialect it came from. */
  command: string;
  /** The rest of the command's line. */
  head: string;
  lines: Line[];
}

export const NOTE_LABELS = new Map(
  Object.entries({
    note: "Note",
    remark: "Note",
    remarks: "Note",
    warning: "Warning",
    attention: "Attention",
    important: "Important",
    pre: "Precondition",
    post: "Postcondition",
    invariant: "Invariant",
    see: "See also",
    sa: "See also",
    since: "Since",
    todo: "To do",
    bug: "Bug",
    context: "Context",
    author: "Author",
    authors: "Authors",
    version: "Version",
    date: "Date",
    threadsafety: "Thread safety",
  }),
);

const CONTENT_COMMANDS =
  "brief short details param tparam return returns result retval throw throws exception deprecated par copydoc copybrief copydetails".split(
    " ",
  );
/** These place a comment in Doxygen's output, and say nothing to the reader of a hover. */
const PLACEMENT_LINE =
  /^\s*[@\\](?:fn|class|struct|union|enum|typedef|var|def|namespace|concept|interface|property|ingroup|headerfile|relates|relatesalso|related|memberof|anchor|overload|internal|endinternal|private|public|protected|hideinitializer|showinitializer|nosubgrouping|inherit[dD]oc|parblock|endparblock)(?:\s|$)/;
/** An override inherits its text anyway. */
const INHERIT_LINE = /^\s*\{@inheritDoc\}$/i;
const COMMAND = new RegExp(
  String.raw`(?<=^|\s)[@\\](${[...CONTENT_COMMANDS, ...NOTE_LABELS.keys()].join("|")})(?=$|[\s[:]):?`,
  "g",
);
const KERNEL_ENTRY = /^\s*@([\w.]+(?:\.\.\.)?) ?:(?!:)\s*(.*)$/;
const TITLED = /^(returns?|return value|context|notes?|warning|deprecated|see also):(?!:)\s*(.*)$/i;
const KERNEL_TITLE = /^(?:(?:struct|union|enum|typedef|define) \w+|\w+ ?\(\)|\w*_\w*) *(?:--?|:)(?: +|$)/;

export function dialectOf(lines: readonly Line[]): Dialect {
  const text = lines.filter((line) => typeof line === "string");
  if (text.some((line) => /^\s*[@\\](?:brief|t?param)[\s[]/.test(line))) return "doxygen";
  const hasEntry = text.some(
    (line) => KERNEL_ENTRY.test(line) && !/^\s*@(?:returns?|note|see|todo):/.test(line),
  );
  const hasCommand = text.some((line) => line.search(COMMAND) >= 0);
  return hasEntry || (!hasCommand && KERNEL_TITLE.test(text[0] ?? "")) ? "kernel-doc" : "doxygen";
}

export function splitSections(lines: readonly Line[], dialect: Dialect): Section[] {
  const sections: Section[] = [{ command: "details", head: "", lines: [] }];
  let indent = 0;
  for (const [at, line] of lines.entries()) {
    const current = sections.at(-1)!;
    if (typeof line !== "string" || !line) {
      current.lines.push(line);
      continue;
    }
    if (dialect === "doxygen" && (PLACEMENT_LINE.test(line) || INHERIT_LINE.test(line))) continue;
    const [before, opened] = dialect === "kernel-doc" ? kernelSections(line, at) : doxygenSections(line);
    if (before && endsSection(current, before, indent, dialect))
      sections.push({ command: "details", head: "", lines: [before] });
    else if (before) current.lines.push(before);
    if (opened.length > 0) indent = indentOf(line);
    sections.push(...opened);
  }
  return sections;
}

/** A blank line ends a command's text, unless what follows hangs under it. */
function endsSection(
  { command, head, lines }: Section,
  line: string,
  indent: number,
  dialect: Dialect,
): boolean {
  if (command === "details") return false;
  if (command.startsWith("copy")) return true;
  if (lines.at(-1) !== "") return false;
  if (command === "brief") return true;
  if (dialect === "kernel-doc" && !head && !lines.some(Boolean)) return false;
  return indentOf(line) <= indent + 1;
}

/** The text before a line's first command, and the sections that the line opens. */
type SplitLine = [string, Section[]];

function doxygenSections(line: string): SplitLine {
  const commands = [...line.matchAll(COMMAND)].filter(
    ({ index }) => line.slice(0, index).split("`").length % 2 === 1,
  );
  if (commands.length === 0) return titledSection(line);
  const sections = commands.map((match, at) => ({
    command: match[1]!,
    head: line.slice(match.index + match[0].length, commands[at + 1]?.index).trim(),
    lines: [],
  }));
  return [line.slice(0, commands[0]!.index).trimEnd(), sections];
}

function kernelSections(line: string, at: number): SplitLine {
  const title = at === 0 ? (KERNEL_TITLE.exec(line) ?? /^\w+ +--? +/.exec(line)) : null;
  if (title) return ["", [{ command: "brief", head: line.slice(title[0].length), lines: [] }]];
  const description = /^Description:\s*(.*)$/i.exec(line);
  if (description) return ["", [{ command: "details", head: description[1]!, lines: [] }]];
  const entry = KERNEL_ENTRY.exec(line);
  if (!entry) return titledSection(line);
  if (/^returns?$/i.test(entry[1]!)) return ["", [{ command: "return", head: entry[2]!, lines: [] }]];
  return ["", [{ command: "param", head: `${entry[1]} ${entry[2]}`, lines: [] }]];
}

/** `Returns:` and `Note:` open a section in kernel-doc, and are meant so in plain comments too. */
function titledSection(line: string): SplitLine {
  const match = TITLED.exec(line);
  if (!match) return [line, []];
  const command = match[1]!.toLowerCase().replace(/s$| .*/, "");
  return ["", [{ command, head: match[2]!, lines: [] }]];
}
