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
  symlinkSync,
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

/** An object is written as JSON. `$ROOT` stands for the project's path, and text that starts with `#!` can be run. */
type Content = string | Buffer | object;
export type Files = Record<string, Content>;

interface Options {
  /** The project's path below its temporary folder. */
  folder?: string;
  /** Whether markup gets a compilation database. */
  database?: boolean;
  /** Where to make it if it must outlive the present test. The caller then removes it. */
  keepIn?: string;
}

/** An empty folder that is removed after the test. */
export function temporaryFolder() {
  return new Fixture().root;
}

/**
 * A project on disk, from files by name or from marked-up text. There, `//- name flags` starts a file; flags after
 * `|` give it another configuration, and `unbuilt` keeps a source out of the database. `$0` is the cursor, and `«»`
 * and `‹›` are the ranges of the answer.
 */
export class Fixture {
  /** The temporary folder that holds the project and its cache. */
  readonly home: string;
  readonly root: string;
  readonly cache: string;
  readonly texts = new Map<string, string>();
  readonly marks: Mark[] = [];
  cursor: FilePosition;
  private insertedLines = 0;

  constructor(source: string | Files = {}, { folder = "project", database = true, keepIn }: Options = {}) {
    this.home = realpathSync(mkdtempSync(join(keepIn ?? tmpdir(), "clindex-test-")));
    if (!keepIn) onTestFinished(() => this.dispose());
    this.cache = join(this.home, "cache");
    this.root = join(this.home, folder);
    mkdirSync(this.root, { recursive: true });
    if (typeof source !== "string") this.write(source);
    else this.writeMarkup(source, database);
  }

  dispose() {
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** The indexes in the cache. */
  get indexFiles() {
    const folders = existsSync(this.cache) ? readdirSync(this.cache) : [];
    return folders.map((folder) => join(this.cache, folder, "index.sqlite")).filter(existsSync);
  }

  path(name: string) {
    return join(this.root, name);
  }

  write(files: Files): void;
  write(name: string, content: Content): void;
  write(files: Files | string, one?: Content) {
    for (const [name, content] of Object.entries(typeof files === "string" ? { [files]: one } : files)) {
      const text =
        typeof content === "string" || Buffer.isBuffer(content)
          ? content
          : JSON.stringify(content, undefined, 2);
      const data = typeof text === "string" ? text.replaceAll("$ROOT", this.root) : text;
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), data);
      if (data.slice(0, 2) === "#!") chmodSync(this.path(name), 0o755);
    }
  }

  /** Each command ends in its source file. */
  writeDatabase(commands: string[], folder = ".") {
    const entries = commands.map((command) => ({
      directory: this.root,
      file: command.split(" ").at(-1),
      command,
    }));
    this.write(`${folder}/compile_commands.json`, entries);
  }

  link(name: string, target: string) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    symlinkSync(target, this.path(name));
  }

  /** All files and folders of the project. */
  listing() {
    return readdirSync(this.root, { recursive: true, encoding: "utf8" }).sort();
  }

  /** Runs a program in the project's folder, and returns its output. Throws if it fails. */
  run(program: string, ...args: string[]) {
    const env = { ...process.env, CLINDEX_CACHE_DIR: this.cache };
    return execFileSync(program, args, {
      cwd: this.root,
      env,
      stdio: "pipe",
      encoding: "utf8",
      timeout: 60_000,
    });
  }

  /** Where `text` first occurs, or the `^` in it does, in the file `name` or in any. */
  find(text: string, name?: string): FilePosition {
    const sought = text.replace("^", "");
    for (const [path, whole] of this.texts) {
      if (!whole.includes(sought) || (name && path !== this.path(name))) continue;
      const lines = whole.slice(0, whole.indexOf(sought) + Math.max(0, text.indexOf("^"))).split("\n");
      return { path, position: { line: lines.length - 1, character: lines.at(-1).length } };
    }
    throw new Error(`${name ?? "The project"} lacks ${text}`);
  }

  /** Writes a shell script that can be run. */
  writeScript(name: string, body: string) {
    this.write(name, `#!/bin/sh\n${body}\n`);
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

  private writeMarkup(markup: string, hasDatabase: boolean) {
    const commands = [];
    const indent = /^( *)\/\/- /m.exec(markup)[1];
    const parts = markup.replaceAll(`\n${indent}`, "\n").split(/^\/\/- (.*)\n/m);
    for (let at = 1; at < parts.length; at += 2) {
      const [name, ...words] = parts[at].split(" ");
      this.texts.set(this.path(name), this.unmark(this.path(name), parts[at + 1].trimEnd() + "\n"));
      this.write(name, this.texts.get(this.path(name)));
      if (words[0] !== "unbuilt")
        commands.push(
          ...words
            .join(" ")
            .split("|")
            .flatMap((flags) => commandFor(name, flags)),
        );
    }
    if (hasDatabase) this.writeDatabase(commands);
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

/** Empty unless the file is a source. */
export function commandFor(name: string, flags: string) {
  const compiler = name.endsWith(".cpp") ? "c++ -std=c++20" : "cc";
  return /\.(c|cpp|m|S|s)$/.test(name) ? [`${compiler} ${flags} -c ${name}`] : [];
}
