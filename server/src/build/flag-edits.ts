import path from "node:path";
import { memoize } from "../base/collections.js";
import type { LoadContext } from "./context.js";
import { isIrrelevantFlag } from "./flags/flag-rules.js";
import { translateMsvcFlags } from "./flags/msvc.js";
import { isUnderSysroot, isUsed, optionMatcher, optionReader, type Option } from "./flags/read-options.js";
import type { Rule } from "./settings/rule.js";

/** The flags that one rule removes and adds. */
export class FlagEdit {
  readonly isRemoved: (option: Option) => boolean;
  private readonly added: Option[];
  private readonly addedIn = memoize((directory) =>
    this.added.map((option): Option => ({ ...option, from: this.folderFor(option, directory) })),
  );

  constructor(
    private readonly context: LoadContext,
    readonly rule: Rule,
  ) {
    const { file, addFlags = [], removeFlags = [] } = rule;
    this.isRemoved = optionMatcher(removeFlags);
    // clangd reads them in the syntax of the command, so those for an MSVC build may be in that.
    const isMsvc = file !== undefined && /^\/(?:[DUI]|FI|std:|EH|W\d|Z[cp]|T[CP]$)/.test(addFlags[0] ?? "");
    this.added = optionReader()(isMsvc ? translateMsvcFlags(addFlags, "") : addFlags);
    const unused = this.added.filter((option) => !isUsed(option) && !(file && isIrrelevantFlag(option.name)));
    if (unused.length === 0) return;
    const flags = unused.map(({ name, value }) => [name, value].join(" ").trim()).join(", ");
    const key = file ? `${file}: CompileFlags.Add` : '"addFlags"';
    const message = `${key} has items that are left out because they are unsafe or do not affect parsing: ${flags}.`;
    context.problems.push({ severity: file ? "info" : "warning", message });
  }

  /** `directory` is the working folder of the command. */
  apply(options: readonly Option[], directory: string): Option[] {
    return [...options.filter((option) => !this.isRemoved(option)), ...this.addedIn(directory)];
  }

  /** clangd starts a relative path at the command's folder, but many are written for the folder of the `.clangd`. */
  private folderFor({ value, words }: Option, directory: string): string {
    const { root, inputs } = this.context;
    if (this.rule.file === undefined) return root;
    if (!value || words.length > 0 || path.isAbsolute(value) || isUnderSysroot(value)) return directory;
    const folders = [directory, path.dirname(this.rule.file)];
    return folders.find((folder) => inputs.trackExistence(path.join(folder, value))) ?? directory;
  }
}
