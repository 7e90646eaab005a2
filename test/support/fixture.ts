import { execFileSync } from "node:child_process";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { onTestFinished } from "vitest";
import type { FilePosition, Location, Position } from "../../server/src/base/position.js";

export interface Mark extends Location {
  /** False for `‹›`: an answer holds it, but a question there is about something else. */
  isStart: boolean;
  /** From `«2|name»`: its place in the answer. */
  order?: number;
}

/** A folder that is removed after the test. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "clindex-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/**
 * A project on disk, from marked-up text. `//- name flags` starts a file; flags after `|` give it
 * another configuration, and `unbuilt` keeps a source out of the database. `$0` is the cursor, and
 * `«»` and `‹›` are the ranges of the answer.
 */
export class Fixture {
  readonly root: string;
  readonly cache: string;
  readonly texts = new Map<string, string>();
  readonly marks: Mark[] = [];
  cursor: FilePosition;
  private insertedLines = 0;

  constructor(markup: string, { folder = "project", database = true } = {}) {
    const base = temporaryFolder();
    this.root = join(base, folder);
    this.cache = join(base, "cache");
    const entries = [];
    const indent = /^( *)\/\/- /m.exec(markup)[1];
    const parts = markup.replaceAll(`\n${indent}`, "\n").split(/^\/\/- (.*)\n/m);
    for (let at = 1; at < parts.length; at += 2) {
      const [name, ...words] = parts[at].split(" ");
      this.texts.set(this.path(name), this.unmark(this.path(name), parts[at + 1].trimEnd() + "\n"));
      this.write(name, this.texts.get(this.path(name)));
      if (!/\.(c|cpp|m)$/.test(name) || words[0] === "unbuilt") continue;
      const compiler = name.endsWith(".cpp") ? "c++ -std=c++20" : "cc";
      for (const flags of words.join(" ").split("|")) {
        entries.push({ directory: this.root, file: name, command: `${compiler} ${flags} -c ${name}` });
      }
    }
    if (database) this.write("compile_commands.json", JSON.stringify(entries));
  }

  /** The indexes in the cache. */
  get indexFiles() {
    const folders = existsSync(this.cache) ? readdirSync(this.cache) : [];
    return folders.map((folder) => join(this.cache, folder, "index.sqlite")).filter(existsSync);
  }

  path(name: string) {
    return join(this.root, name);
  }

  write(name: string, content: string | Buffer) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  /** Writes a shell script that can be run. */
  writeScript(name: string, body: string) {
    this.write(name, `#!/bin/sh\n${body}\n`);
    chmodSync(this.path(name), 0o755);
  }

  remove(name: string) {
    rmSync(resolve(this.root, name), { recursive: true, force: true });
  }

  /** A named pipe, which keeps a parser that reads it waiting. */
  makePipe(name: string) {
    const path = this.path(name);
    execFileSync("mkfifo", [path]);
    return {
      openedByReader: () => open(path, "w"),
      replaceWith: (other: string) => renameSync(this.path(other), path),
    };
  }

  /** Puts an empty line before every text, as an edit would, and moves the cursor and the marks along. The disk stays as it is. */
  insertLine() {
    for (const [path, text] of this.texts) this.texts.set(path, `\n${text}`);
    const positions = [this.cursor?.position, ...this.marks.flatMap(({ range }) => [range.start, range.end])];
    for (const position of new Set(positions)) if (position) position.line++;
    this.insertedLines++;
  }

  /** The number that a line has in the markup, counting from 1. The start of a file stays where it is. */
  lineOf({ line }: Position) {
    return Math.max(0, line - this.insertedLines) + 1;
  }

  /** As `file:line:column-column`, counting from 1. */
  show({ path, range: { start, end } }: Location) {
    return `${relative(this.root, path)}:${this.lineOf(start)}:${start.character + 1}-${end.character + 1}`;
  }

  private unmark(path: string, marked: string) {
    const lines = marked.split("\n").map((written, line) => {
      let text = "";
      const open: Mark[] = [];
      for (const piece of written.split(/(\$0|[«‹](?:\d\|)?|[»›])/)) {
        const position = { line, character: text.length };
        if (piece === "$0") this.cursor = { path, position };
        else if (/^[«‹]/.test(piece)) {
          const order = Number(piece[1]) || undefined;
          open.push({ path, range: { start: position, end: position }, isStart: piece[0] === "«", order });
          this.marks.push(open.at(-1));
        } else if (/^[»›]/.test(piece)) open.pop().range.end = position;
        else text += piece;
      }
      return text;
    });
    return lines.join("\n");
  }
}
