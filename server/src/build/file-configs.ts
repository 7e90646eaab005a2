import path from "node:path";
import { memoize } from "../base/collections.js";
import { checkoutOf } from "../base/files/files.js";
import { isInside } from "../base/files/paths.js";
import type { LoadContext } from "./context.js";
import { excludeMatcher } from "./exclude.js";
import { FlagEdit } from "./flag-edits.js";
import type { Option } from "./flags/read-options.js";
import { CLANGD_FILE, readClangdFile } from "./settings/clangd-file.js";
import type { HintSettings, Rule, TidySettings } from "./settings/rule.js";
import { suppressionOf, unknownDiagnostics, type Suppression } from "./settings/suppression.js";

/** What the `.clangd` files and the settings say about a file. Files that match the same rules share one. */
export class FileConfig {
  /** `folder` is that of the `.clangd` that names it. */
  readonly compiler: { program: string; folder: string } | undefined;
  readonly database: Rule["database"];
  readonly isIndexed: boolean;
  readonly hints: HintSettings;
  readonly tidy: TidySettings;
  readonly unusedIncludes: boolean;
  readonly isSuppressed: Suppression;
  readonly addsFlags: boolean;

  /** Later edits override earlier ones. */
  constructor(private readonly edits: FlagEdit[] = []) {
    const rules = edits.map(({ rule }) => rule);
    const last = (key: keyof Rule): Rule | undefined => rules.findLast((rule) => rule[key] !== undefined);
    const { compiler, file } = last("compiler") ?? {};
    this.compiler = compiler ? { program: compiler, folder: path.dirname(file!) } : undefined;
    this.database = last("database")?.database;
    this.isIndexed = last("isIndexed")?.isIndexed ?? true;
    this.hints = Object.assign({}, ...rules.map(({ hints }) => hints)) as HintSettings;
    this.tidy = {
      checks: rules.flatMap(({ tidy }) => tidy?.checks ?? []),
      options: rules.flatMap(({ tidy }) => tidy?.options ?? []),
    };
    this.unusedIncludes = last("unusedIncludes")?.unusedIncludes ?? true;
    this.isSuppressed = suppressionOf(rules.flatMap(({ suppress }) => suppress ?? []));
    this.addsFlags = rules.some(({ addFlags }) => addFlags?.length);
  }

  /** `directory` is the working folder of the command. */
  edit(options: readonly Option[], directory: string): readonly Option[] {
    return this.edits.reduce((edited, edit) => edit.apply(edited, directory), options);
  }

  isRemoved(option: Option): boolean {
    return this.edits.some((edit) => edit.isRemoved(option));
  }

  /** What a `.clangd` removes, such as `-f*`, is aimed at the build's flags and not at those that clindex derives. */
  isRemovedBySettings(option: Option): boolean {
    return this.edits.some((edit) => edit.rule.file === undefined && edit.isRemoved(option));
  }
}

/** Reads each folder's `.clangd` when a file in it is first asked about. */
export class FileConfigs {
  /** The `.clangd` files that have been read. */
  readonly files: string[] = [];
  /** The paths that their `CompilationDatabase` keys name. */
  readonly databases = new Set<string>();
  private readonly edits: FlagEdit[] = [];
  private readonly fromSettings: number[];
  private readonly checkout: string;
  private readonly combined = memoize(
    (key) => new FileConfig(key.split(" ").flatMap((at) => (at ? this.edits[Number(at)]! : []))),
  );

  /** The places in `edits` of the rules of a folder and of those above it, outermost first. */
  readonly rulesIn = memoize((folder): number[] => {
    if (!this.readsClangd || !isInside(this.checkout, folder)) return [];
    const outer = folder === this.checkout ? [] : this.rulesIn(path.dirname(folder));
    const file = path.join(folder, CLANGD_FILE);
    if (!this.context.inputs.trackOptional(file)) return outer;
    this.files.push(file);
    return [...outer, ...readClangdFile(file, this.context.problems).map((rule) => this.register(rule))];
  });

  constructor(
    private readonly context: LoadContext,
    private readonly readsClangd = true,
  ) {
    const { root, settings } = context;
    const { addFlags, removeFlags, suppress, byPath } = settings;
    this.checkout = checkoutOf(root);
    const general = { addFlags, removeFlags, suppress, matches: () => true };
    this.fromSettings = [
      ...(addFlags.length + removeFlags.length + suppress.length > 0 ? [general] : []),
      ...byPath.map(({ files, ...rule }) => ({ ...rule, matches: excludeMatcher(root, files) })),
    ].map((rule) => this.register(rule));
  }

  of(file: string): FileConfig {
    const rules = [...this.rulesIn(path.dirname(file)), ...this.fromSettings];
    return this.combined(rules.filter((at) => this.edits[at]!.rule.matches(file)).join(" "));
  }

  private register(rule: Rule): number {
    const { file, database, suppress = [] } = rule;
    if (this.context.settings.compileCommands.length > 0) rule = { ...rule, database: undefined };
    else if (database && path.isAbsolute(database)) this.databases.add(database);
    const unknown = unknownDiagnostics(suppress).join(", ");
    const key = file ? `${file}: Diagnostics.Suppress` : '"suppress"';
    const message = `${key} names errors that clindex knows only by their messages: ${unknown}. Give those instead.`;
    if (unknown) this.context.problems.push({ severity: file ? "info" : "warning", message });
    return this.edits.push(new FlagEdit(this.context, rule)) - 1;
  }
}
