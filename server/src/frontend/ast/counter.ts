import type { EntityId } from "../../base/entity.js";
import { readMacro } from "../../syntax/macro-directives.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro, type SourceLocation } from "../clang/parse.js";
import { localId } from "./entities.js";
import type { Macros } from "./macros.js";
import type { Place, UnitFile, UnitFiles } from "./unit-files.js";
import type { Use } from "./unit-scan.js";

const SERIAL_NUMBER = /\d+$|(?<=_)\d+(?=_)/g;

/** Finds what rests on `__COUNTER__`, whose value tells only how much has been read before. */
export class Counter {
  private readonly counts = new Map<EntityId, boolean>();

  constructor(
    private readonly files: UnitFiles,
    private readonly macros: Macros,
  ) {}

  /** A name that a macro has numbered for its own use gets an `N` for the number, and is known by its place. */
  unnumber(declaration: Use): void {
    const { entity, file, cursors } = declaration;
    if (!entity.internal || entity.isWritten || entity.local || !file.isSource || entity.numberedName) return;
    const name = entity.name.replace(SERIAL_NUMBER, "N");
    const location = name === entity.name ? undefined : cursors?.[0]?.location;
    if (!location || !isInMacro(location) || this.files.spellingOf(location)) return;
    if (!this.isReachedFromCall(declaration)) return;
    entity.numberedName = entity.name;
    entity.name = name;
    entity.id = localId(declaration, `${entity.kind} ${name}`);
  }

  /** Whether a macro in the initialiser of a constant can count. `macroUses` are those of its file, by offset. */
  givesValueTo({ entity, file, offset }: Use, macroUses: ReadonlyMap<number, unknown>): boolean {
    if (entity.kind !== "enumerator" && entity.kind !== "variable") return false;
    const { source } = file;
    const { tokens } = source;
    const name = tokens.indexFrom(offset);
    if (source.wordAfter(name) !== "=") return false;
    for (let token = name; token < tokens.count && !/^[,;{}]$/.test(source.word(token)); token++) {
      if (!macroUses.has(tokens.start(token))) continue;
      if (entity.kind === "variable" && !entity.cursor.type?.canonical.isConst) return false;
      if (this.isReachedFrom(file, token, token)) return true;
    }
    return false;
  }

  /** Whether the tokens from `start` to `end` can expand to `__COUNTER__`. `fileStart` spares looking the file up. */
  private isReachedFrom(file: UnitFile, start: number, end: number, fileStart?: SourceLocation): boolean {
    const { source } = file;
    for (let token = start; token <= end; token++) {
      if (!source.isIdentifier(token)) continue;
      if (source.word(token) === "__COUNTER__") return true;
      const node = fileStart
        ? this.files.parse.cursorAt(fileStart + source.tokens.start(token))
        : file.cursorAt(token);
      const macro = node?.kind === CursorKind.MacroExpansion ? this.macros.usedBy(node) : undefined;
      if (!macro?.place) continue;
      if (!this.counts.has(macro.id)) {
        const { file: home, offset } = macro.place;
        const { bodyStart, end: last } = readMacro(home.source, home.source.tokens.indexFrom(offset));
        this.counts.set(macro.id, false);
        this.counts.set(
          macro.id,
          this.isReachedFrom(home, bodyStart, last, macro.location && macro.location - offset),
        );
      }
      if (this.counts.get(macro.id)) return true;
    }
    return false;
  }

  private isReachedFromCall({ file, offset }: Place): boolean {
    const { source } = file;
    const first = source.tokens.indexFrom(offset);
    return this.isReachedFrom(file, first, source.callEnd(first) ?? first);
  }
}
