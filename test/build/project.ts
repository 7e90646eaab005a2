import { execFileSync } from "node:child_process";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "../../server/src/base/command.js";
import { loadBuild, type Build } from "../../server/src/build/build.js";
import { loadSettings } from "../../server/src/build/settings/settings.js";
import { Fixture } from "../support/fixture.js";

/** A fixture with ways to load and inspect its build. */
export class Project extends Fixture {
  load(userSettings: object = {}, previous?: Build): Promise<Build> {
    return loadBuild(this.root, loadSettings(this.root, userSettings).settings, previous);
  }

  filesOf(build: Build): string[] {
    return build.commands.map(({ file }) => path.relative(this.root, file));
  }

  /** The arguments on one line, without those that every command of the host's compiler gets. */
  flagsOf({ arguments: args }: Command): string {
    const usual =
      / (?:-Wno-unknown-warning-option|-Wno-error=\S+|-nostdinc\+\+|-cxx-isystem \S+|-idirafter \S+\/gcc\/\S+|-Wno-clindex-gcc|-std=gnu\S+)/g;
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
