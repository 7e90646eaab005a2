import path from "node:path";
import { forEachInTurns } from "../base/bulk.js";
import { memoize } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { ArgumentCleaner } from "./arguments.js";
import { CommandList } from "./command-list.js";
import { toolchainRequest, type Compilers, type ToolchainChoice } from "./compilers.js";
import type { LoadContext } from "./context.js";
import type { FileConfig, FileConfigs } from "./file-configs.js";
import { isCxx, isStandard, suitsLanguage } from "./flags/language.js";
import { groupArguments } from "./flags/options.js";
import type { Option } from "./flags/read-options.js";
import type { Toolchain } from "./toolchain/toolchain.js";
import { isTraitFlag } from "./toolchain/traits.js";

/** A command that still lacks the arguments of its toolchain. */
export interface Draft {
  command: Command;
  config: FileConfig;
  toolchain: ToolchainChoice;
}

/** The last steps of making a command, which are the same wherever its flags come from. */
export class CommandMaker {
  readonly cleaner: ArgumentCleaner;
  readonly list = new CommandList();
  /** The commands of the files that a `.clangd` keeps out of the index. */
  readonly unindexed = new CommandList();
  private readonly completed = memoize((toolchain: Toolchain) =>
    memoize((config: FileConfig) => this.completer(toolchain, config)),
  );

  constructor(
    private readonly context: LoadContext,
    readonly compilers: Compilers,
    readonly configs: FileConfigs,
  ) {
    this.cleaner = new ArgumentCleaner(context);
  }

  /** `command` has cleaned arguments, made from `options`. Without a `compiler`, the system's is asked. */
  draft(command: Command, config: FileConfig, options: readonly Option[], compiler?: string): Draft {
    const args = this.list.intern(command.arguments);
    const usesNano = options.some(({ name, value }) => name === "-specs" && value?.endsWith("nano.specs"));
    const request = toolchainRequest(args, isCxx(command.language), usesNano);
    const toolchain = this.compilers.choose(this.compilerIn(config) ?? compiler, request);
    return { command: { ...command, arguments: args }, config, toolchain };
  }

  async addAll(drafts: readonly Draft[]): Promise<void> {
    await this.compilers.answered();
    await forEachInTurns(drafts, (draft) => {
      const { isIndexed } = draft.config;
      (isIndexed ? this.list : this.unindexed).add(this.finish(draft));
      if (!isIndexed)
        this.context.skipped.set(draft.command.file, "a .clangd has Index.Background at Skip for it");
    });
  }

  /** A compiler that has not answered yet counts as the most similar one that has. */
  finish({ command, config, toolchain }: Draft): Command {
    return { ...command, arguments: this.completed(toolchain.current())(config)(command) };
  }

  private compilerIn({ compiler }: FileConfig): string | undefined {
    if (!compiler || !/[\\/]/.test(compiler.program)) return compiler?.program;
    const program = path.resolve(compiler.folder, compiler.program);
    if (!path.isAbsolute(compiler.program)) this.compilers.addRelative(program);
    return program;
  }

  private completer(toolchain: Toolchain, config: FileConfig): (command: Command) => readonly string[] {
    const isKept = (group: string[]): boolean =>
      isTraitFlag(group[0]!) ||
      !this.cleaner.read(group).some((option) => config.isRemovedBySettings(option));
    // The build's warning flags may be for another compiler or version.
    const first = ["-Wno-unknown-warning-option", ...groupArguments(toolchain.args).filter(isKept).flat()];
    const applied = new Map<readonly string[], readonly string[]>();
    return ({ arguments: args, language }) => {
      if (!applied.has(args)) {
        const { standard } = toolchain;
        const usual =
          standard && suitsLanguage(standard, language) && !args.some(isStandard) ? [standard] : [];
        const own = toolchain.dropsMachineFlags ? args.filter((word) => !word.startsWith("-m")) : args;
        applied.set(args, this.list.intern(first.concat(usual, own)));
      }
      return applied.get(args)!;
    };
  }
}
