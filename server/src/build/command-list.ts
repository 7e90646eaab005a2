import { append } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { digest } from "../base/hash.js";

/** Collects commands in order. Equal ones are merged, and equal argument lists share one array. */
export class CommandList {
  readonly commands: Command[] = [];
  private readonly byFile = new Map<string, Command[]>();
  private readonly argumentLists = new Map<string, readonly string[]>();

  intern(args: readonly string[]): readonly string[] {
    const key = digest(args.join("\0"));
    if (!this.argumentLists.has(key)) this.argumentLists.set(key, args);
    return this.argumentLists.get(key)!;
  }

  /** `command.arguments` must come from `intern`. Paths in them are absolute, so `directory` is not compared. */
  add(command: Command): void {
    const equal = this.byFile
      .get(command.file)
      ?.find((other) => other.arguments === command.arguments && other.language === command.language);
    if (equal) {
      equal.targets = [...new Set([...equal.targets, ...command.targets])];
    } else {
      append(this.byFile, command.file, command);
      this.commands.push(command);
    }
  }

  has(file: string): boolean {
    return this.byFile.has(file);
  }
}
