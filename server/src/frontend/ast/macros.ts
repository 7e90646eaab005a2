import type { EntityId } from "../../base/entity.js";
import { hash53 } from "../../base/hash.js";
import { PairMap } from "../../base/pair-map.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { Parse, SourceLocation } from "../clang/parse.js";
import type { Place, UnitFiles } from "./unit-files.js";

export interface AstMacro {
  id: EntityId;
  name: string;
  /** Its name in the `#define`. A macro of the compiler or the command line has none. */
  place: Place | undefined;
  /** Set exactly when `place` is not: the text after `#define`. */
  predefinition: string | undefined;
  /** Of `place`, if the macro comes from this parse. */
  location?: SourceLocation;
}

/**
 * The branches of an `#if` define one macro, while an `#undef` starts a new one. No offset enters the
 * key, so uses in other files stay linked while the header is edited.
 */
export function macroId({ file, offset }: Place, name: string): EntityId {
  return hash53(name, file.keyHash, ~file.source.undefsBefore(name, offset));
}

export function predefinedMacroId(name: string): EntityId {
  return hash53(`#${name}`);
}

export class Macros {
  private readonly byAddress = new PairMap<AstMacro>();

  constructor(private readonly files: UnitFiles) {}

  /** Undefined for the likes of `__LINE__`, which have no definition. */
  usedBy(expansion: Cursor): AstMacro | undefined {
    const definition = expansion.referenced;
    return definition && this.definedBy(definition);
  }

  definedBy(definition: Cursor): AstMacro {
    let macro = definition.lookUp(this.byAddress);
    if (!macro) {
      const name = definition.spelling;
      const { location } = definition;
      const place = this.files.placeOf(location);
      macro = place
        ? { id: macroId(place, name), name, place, predefinition: undefined, location }
        : { id: predefinedMacroId(name), name, place, predefinition: predefinitionOf(definition) };
      definition.enter(this.byAddress, macro);
    }
    return macro;
  }
}

/** The macros of the compiler and the command line, as `#define` lines. */
export function predefinitionsOf(parse: Parse): string {
  let lines = "";
  parse.root.visit((node) => {
    if (node.kind !== CursorKind.MacroDefinition || parse.fileOffset(node.location)) return Visit.Stop;
    lines += `#define ${predefinitionOf(node)}\n`;
    return Visit.Next;
  });
  return lines;
}

function predefinitionOf(definition: Cursor): string {
  const [name = definition.spelling, ...rest] = definition.tokens;
  const text = rest.join(" ").replace(/ (?=[,)])|(?<=[(-]) /g, "");
  return definition.isFunctionLikeMacro ? name + text : `${name} ${text}`;
}
