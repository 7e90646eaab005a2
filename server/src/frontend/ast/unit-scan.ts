import { isFunction, isType } from "../../base/entity.js";
import { PairMap } from "../../base/pair-map.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { indexParse, SymbolRole, type IndexEvent } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro, type Parse } from "../clang/parse.js";
import { Counter } from "./counter.js";
import { AstEntities, kindOf, type AstEntity } from "./entities.js";
import { FieldOffsets } from "./field-offsets.js";
import { Macros, type AstMacro } from "./macros.js";
import { hasModules } from "./modules.js";
import { DependentOverrides } from "./overrides.js";
import { instantiatedFrom } from "./templates.js";
import { UnitFiles, type Place, type UnitFile, type UnitOrigin } from "./unit-files.js";

/** A declaration or reference as the compiler saw it. */
export interface Use extends Place {
  entity: AstEntity;
  /** `SymbolRole` bits. */
  roles: number;
  holder: Holder;
  isExpression: boolean;
  /** One of the overloads that a dependent call or a `using` names: all that are declared so far. */
  isCandidate?: boolean;
  /**
   * The declaration. For a reference, the expressions, if they may call a template or come from a
   * macro's body: one expansion can use a name several times.
   */
  cursors: Cursor[] | undefined;
}

/** What follows from the declaration that a use is in. */
export interface Holder {
  function: AstEntity | undefined;
  instantiated: boolean;
}

export interface IncludeUse {
  offset: number;
  name: string;
  /** Undefined if it was not found. */
  target: UnitFile | undefined;
}

export interface FileUses {
  /** For the main file, also what this unit's instantiations mean in other files. */
  uses: Use[];
  macros: Map<number, AstMacro>;
  includes: IncludeUse[];
}

export const AT_FILE_SCOPE: Holder = { function: undefined, instantiated: false };

/** The cheap first pass over a parse: what every name means, by file, with nothing yet described. */
export class UnitScan {
  readonly files: UnitFiles;
  readonly entities: AstEntities;
  readonly counter: Counter;
  readonly fieldOffsets = new FieldOffsets();
  readonly macros: Macros;
  readonly overrides: DependentOverrides;
  /** The instantiated declarations that hold a name, each after its class. */
  readonly instantiations: Cursor[] = [];
  private readonly byFile = new Map<UnitFile, FileUses>();
  private readonly holders = new PairMap<Holder>();
  /** libclang repeats initialiser lists and lambdas, and every instantiation repeats its pattern. */
  private seen = new PairMap<Use>();

  /** It is empty until `readAll`. */
  constructor(
    readonly parse: Parse,
    readonly origin: UnitOrigin,
  ) {
    this.files = new UnitFiles(parse, origin);
    this.entities = new AstEntities(this.files, origin.isCpp, hasModules(this.files, origin));
    this.macros = new Macros(this.files);
    this.counter = new Counter(this.files, this.macros);
    this.overrides = new DependentOverrides(this.files, this.entities);
  }

  /** Adds the names, macro uses and includes of all files. */
  readAll(): this {
    if (this.parse.isAssembly) return this.readPreprocessingRecord();
    indexParse(this.parse, (event) => this.record(event));
    const { main } = this.files;
    for (const use of this.seen.values) {
      // What a macro declares for itself is of no interest, and often has a name that `__COUNTER__` made.
      if (use.entity.local && !use.entity.isWritten) continue;
      if (use.roles & SymbolRole.Declaration) this.counter.unnumber(use);
      this.of(use.holder.instantiated ? main : use.file).uses.push(use);
    }
    this.seen = new PairMap();
    return this.readPreprocessingRecord();
  }

  of(file: UnitFile): FileUses {
    let found = this.byFile.get(file);
    if (!found) this.byFile.set(file, (found = { uses: [], macros: new Map(), includes: [] }));
    return found;
  }

  private readPreprocessingRecord(): this {
    this.parse.root.visit((node) => {
      if (node.kind === CursorKind.MacroDefinition) return Visit.Next;
      // The record comes before the first declaration.
      if (node.isDeclaration) return Visit.Stop;
      this.recordPreprocessing(node);
      return Visit.Next;
    });
    return this;
  }

  private recordPreprocessing(node: Cursor): void {
    const isInclude = node.kind === CursorKind.InclusionDirective;
    const place =
      isInclude || node.kind === CursorKind.MacroExpansion ? this.files.placeOf(node.location) : undefined;
    if (!place) return;
    const { includes, macros } = this.of(place.file);
    if (isInclude) {
      const target = node.includedFile;
      includes.push({
        offset: place.offset,
        name: node.spelling,
        target: target ? this.files.of(target) : undefined,
      });
    } else {
      const macro = this.macros.usedBy(node);
      if (macro && !isOwnGuard(place, macro)) macros.set(place.offset, macro);
    }
  }

  private record(event: IndexEvent): void {
    const { location } = event;
    let { roles } = event;
    const place = this.files.placeOf(location);
    if (!place) return;
    const { file, offset } = place;
    if (file.isSystem && event.entityKind === CursorKind.Parameter) return;
    // `struct node *next` declares `node` if nothing has yet, which depends on the order of includes.
    const isTag =
      roles === SymbolRole.Declaration &&
      event.entityKind >= CursorKind.Struct &&
      event.entityKind <= CursorKind.Class;
    if (isTag && file.spells(offset, event.name) && /^\w+\b\s*[\w*&),]/.test(file.textAt(offset, 200)))
      roles = 0;
    const holder = event.lookUpContainer(this.holders) ?? this.holderOf(event.container);

    const isDeclaration = (roles & SymbolRole.Declaration) !== 0;
    if (holder.instantiated ? isDeclaration || file.isSystem : file.isSystem && holder.function) return;
    const entity = this.entities.ofEvent(event);
    if (!entity || (entity.local && holder.instantiated)) return;
    if (this.origin.isCpp && !file.isSystem && isType(entity.kind)) this.overrides.noteType(entity, event);

    const isWritten = file.spells(offset, entity.name);
    const { isExpression } = event;
    const mayForward =
      this.origin.isCpp &&
      (roles & SymbolRole.Call) !== 0 &&
      isFunction(entity.kind) &&
      entity.usr.includes(">");
    const cursor = isDeclaration || (isExpression && (mayForward || !isWritten)) ? event.cursor : undefined;
    const earlier = this.seen.get(location, entity.ordinal);
    if (earlier && holder.instantiated) return;
    if (earlier && !earlier.holder.instantiated) {
      earlier.roles |= roles;
      if (cursor && isDeclaration) earlier.cursors = [cursor];
      else if (cursor && !isWritten) (earlier.cursors ??= []).push(cursor);
      return;
    }
    if (isWritten || (isDeclaration && !isInMacro(location))) entity.isWritten = true;
    else if (isDeclaration && entity.kind === "function" && isLocalPrototype(entity.cursor))
      entity.local = true;
    this.seen.set(location, entity.ordinal, {
      file,
      offset,
      entity,
      roles,
      holder,
      isExpression,
      isCandidate:
        this.origin.isCpp &&
        entity.kind === "function" &&
        !isDeclaration &&
        (!isExpression || (cursor ?? event.cursor)?.referenced?.kind === CursorKind.OverloadedDeclRef),
      cursors: cursor && [cursor],
    });
  }

  holderOf(declaration: Cursor | undefined): Holder {
    if (!declaration?.isDeclaration || declaration.kind === CursorKind.Namespace) {
      declaration?.enter(this.holders, AT_FILE_SCOPE);
      return AT_FILE_SCOPE;
    }
    let holder = declaration.lookUp(this.holders);
    if (holder) return holder;
    const outer = this.holderOf(declaration.parent);
    const own =
      !outer.function && isFunction(kindOf(declaration)) ? this.entities.of(declaration) : undefined;
    const instantiated =
      outer.instantiated || (this.origin.isCpp && instantiatedFrom(declaration) !== undefined);
    if (instantiated) this.instantiations.push(declaration);
    // A lambda's or local class's code counts as that of the function around it.
    holder = { function: outer.function ?? own, instantiated };
    declaration.enter(this.holders, holder);
    return holder;
  }
}

function isLocalPrototype(declaration: Cursor | undefined): boolean {
  return declaration?.kind === CursorKind.Function && declaration.lexicalParent?.kind === CursorKind.Function;
}

/** A guard's test counts as a use only if the header includes itself by way of others, which depends on their order. */
export function isOwnGuard({ file, offset }: Place, { place }: Pick<AstMacro, "place">): boolean {
  if (place?.file !== file || place.offset < offset) return false;
  return /^\w+\W+define\s+$/.test(file.textAt(offset, Math.min(200, place.offset - offset)));
}
