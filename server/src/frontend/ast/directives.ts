import type { Declaration, EntityId } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import type { Range } from "../../base/position.js";
import { readMacro, type WrittenMacro } from "../../syntax/macro-directives.js";
import { SourceText } from "../../syntax/source-text.js";
import { commentOn } from "./describe.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { macroId, type AstMacro } from "./macros.js";
import { pastedNames } from "./pasting.js";
import type { UnitScan } from "./unit-scan.js";

export function recordIncludes(scan: UnitScan, builder: FactsBuilder): void {
  const { source } = builder.file;
  const { tokens } = source;
  const seen = new Set<string>();
  for (const { offset, target } of scan.of(builder.file).includes) {
    const key = `${offset}:${target?.path}`;
    if (!target || seen.has(key)) continue;
    seen.add(key);
    const name = tokens.next(tokens.next(tokens.indexFrom(offset)));
    builder.own.includes.push({ range: source.rangeOf(name), path: target.path });
  }
}

export function recordMacroUses(scan: UnitScan, builder: FactsBuilder): void {
  const { file } = builder;
  for (const [offset, { id, name, place, predefinition }] of scan.of(file).macros) {
    const token = file.source.tokens.indexFrom(offset);
    builder.add(nameAt(file, token), { entity: id, kind: "macro", roles: 0 });
    // The record does not have a macro whose name was pasted together.
    for (const pasted of place ? pastedNames(nameAt(file, token), place) : []) {
      builder.add(nameAt(file, pasted.token), {
        entity: nameId(pasted.name),
        roles: Role.Pasted | Role.Expanded,
      });
    }
    recordPredefinition(builder, token, { id, name, predefinition });
  }
}

/** A macro of the compiler or the command line has no place, so it is declared at a token that uses it. */
export function recordPredefinition(
  builder: FactsBuilder,
  token: number,
  { id, name, predefinition }: Omit<AstMacro, "place">,
): void {
  if (predefinition === undefined || builder.declarationOf(id)) return;
  const { file } = builder;
  const macro = readMacro(new SourceText(Buffer.from(predefinition).toString("latin1")), 0);
  builder.declare(file, { ...describeMacro(id, name, macro, file.source.rangeOf(token)), predefined: true });
}

/** Records the `#define` whose macro is named at `token`. */
export function recordDefinition(
  builder: FactsBuilder,
  token: number,
  roles: number,
  file = builder.file,
): WrittenMacro & { id: EntityId } {
  const { source } = file;
  const name = source.word(token);
  const start = source.tokens.start(token);
  const id = macroId({ file, offset: start }, name);
  const macro = readMacro(source, token);
  const last = source.tokens.previous(macro.end);
  builder.add(nameAt(file, token), {
    entity: id,
    kind: "macro",
    roles: roles | Role.Declaration | Role.Definition,
  });
  const declaration = describeMacro(id, name, macro, source.rangeOf(token));
  declaration.extent = source.rangeOf(token, last);
  declaration.comment = commentOn(nameAt(file, token), "macro", false, [start, source.tokens.end(last)]);
  builder.declare(file, declaration);
  return Object.assign(macro, { id });
}

function describeMacro(
  id: EntityId,
  name: string,
  { parameters, body }: WrittenMacro,
  range: Range,
): Declaration {
  const head = parameters ? `${name}(${parameters.join(", ")})` : name;
  const signature = `#define ${head} ${body}`.trimEnd();
  return {
    id,
    name,
    kind: "macro",
    scope: "",
    range,
    extent: range,
    isDefinition: true,
    signature,
    macro: { parameters, body },
  };
}
