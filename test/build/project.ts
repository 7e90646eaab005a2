import { execFileSync } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { loadBuild, type Build } from "../../server/src/build/build.js";
import type { Command } from "../../server/src/base/command.js";
import { loadSettings } from "../../server/src/build/settings/settings.js";

type Files = Record<string, string | Buffer | object>;

/** A temporary folder that lasts for one test. In the text of its files, `$ROOT` stands for its path. */
export class Project {
  readonly root = realpathSync(mkdtempSync(path.join(tmpdir(), "clindex-build-")));

  constructor(files: Files = {}) {
    onTestFinished(() => rmSync(this.root, { recursive: true, force: true }));
    this.write(files);
  }

  path(name: string): string {
    return path.join(this.root, name);
  }

  /** Objects are written as JSON, and scripts can be run. */
  write(files: Files): void {
    for (const [name, content] of Object.entries(files)) {
      const text = typeof content === "string" ? content : JSON.stringify(content, undefined, 2);
      const data = Buffer.isBuffer(content) ? content : text.replaceAll("$ROOT", this.root);
      mkdirSync(path.dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), data, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
    }
  }

  link(name: string, target: string): void {
    symlinkSync(target, this.path(name));
  }

  remove(name: string): void {
    rmSync(this.path(name), { recursive: true });
  }

  run(program: string, ...args: string[]): void {
    execFileSync(program, args, { cwd: this.root, stdio: "pipe" });
  }

  listing(): string[] {
    return readdirSync(this.root, { recursive: true, encoding: "utf8" }).sort();
  }

  load(userSettings: object = {}, previous?: Build): Promise<Build> {
    return loadBuild(this.root, loadSettings(this.root, userSettings).settings, previous);
  }

  filesOf(build: Build): string[] {
    return build.commands.map(({ file }) => path.relative(this.root, file));
  }

  /** The arguments on one line, without those that every command of the host's compiler gets. */
  flagsOf({ arguments: args }: Command): string {
    const usual =
      / (?:-Wno-unknown-warning-option|-Wno-error=\S+|-nostdinc\+\+|-cxx-isystem \S+|-std=gnu\S+)/g;
    return ` ${args.join(" ")}`.replace(usual, "").replaceAll(this.root, "$ROOT").trim();
  }

  /** Whether a watcher set up as the build asks would see a change to `name`, and the build wants it. */
  notices(build: Build, name: string): boolean {
    const changed = this.path(name);
    const isSeen =
      build.watchedFiles.includes(changed) || build.watchedFolders.includes(path.dirname(changed));
    return isSeen && build.isAffectedBy(changed);
  }
}

export function entry(file: string, command = `cc -c ${file}`, directory = "$ROOT"): object {
  return { directory, file, command };
}

export function messagesOf(build: Build): string {
  return build.problems.map(({ message }) => message).join("\n");
}

/** What the real libclang has to say against the commands, errors and warnings alike. */
export function diagnosticsOf(commands: readonly Command[]): string[] {
  const child = fileURLToPath(new URL("parse-commands.ts", import.meta.url));
  const input = JSON.stringify(commands);
  return JSON.parse(execFileSync(process.execPath, ["--import", "tsx", child], { input, encoding: "utf8" }));
}
