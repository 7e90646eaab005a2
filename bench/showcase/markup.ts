import type { Position } from "../../server/src/base/position.js";

export interface SourceFile {
  name: string;
  text: string;
  /** The flags of each entry in the database. Empty for a file that is not built. */
  configurations: string[];
}

export interface Spot {
  file: string;
  position: Position;
}

export interface MarkedProject {
  files: SourceFile[];
  cursors: Spot[];
  marks: (Spot & { name: string })[];
}

/**
 * `//- name flags` starts a file; flags after `|` give it another configuration, and `unbuilt` keeps a source
 * out of the database. `$0` and `$1` are cursors, and `«text»` or `«name|text»` marks part of an answer.
 */
export function parseMarkup(markup: string): MarkedProject {
  const project: MarkedProject = { files: [], cursors: [], marks: [] };
  const indent = /^( *)\/\/- /m.exec(markup)[1];
  const parts = markup.replaceAll(`\n${indent}`, "\n").split(/^\/\/- (.*)\n/m);
  for (let at = 1; at < parts.length; at += 2) {
    const [name, ...words] = parts[at].split(" ");
    const isBuilt = /\.(c|cpp)$/.test(name) && words[0] !== "unbuilt";
    const configurations = isBuilt ? words.join(" ").split("|") : [];
    const lines = parts[at + 1].trimEnd().split("\n");
    const text = lines.map((written, line) => `${unmark(project, name, line, written)}\n`).join("");
    project.files.push({ name, text, configurations: configurations.map((flags) => flags.trim()) });
  }
  return project;
}

function unmark({ cursors, marks }: MarkedProject, file: string, line: number, written: string) {
  let text = "";
  for (const piece of written.split(/(\$\d|«(?:\w+\|)?|»)/)) {
    const spot = { file, position: { line, character: text.length } };
    if (/^\$\d$/.test(piece)) cursors[Number(piece[1])] = spot;
    else if (piece.startsWith("«")) marks.push({ ...spot, name: piece.slice(1, -1) });
    else if (piece !== "»") text += piece;
  }
  return text;
}
