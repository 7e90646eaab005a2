import { append, uniqueBy } from "../../base/collections.js";
import { isFunction, qualifiedName, type Declaration, type EntityId } from "../../base/entity.js";
import { Role, type Occurrence } from "../../base/facts.js";
import { literalPattern } from "../../base/patterns.js";
import { isSource } from "../../build/flags/language.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import type { Unit } from "../../index/units.js";

export interface Definition {
  usr: string;
  name: string;
  unit: Unit;
  isWeak: boolean;
}

/** The external symbols that the units of a build define and use. */
export interface Linkage {
  /** By USR. */
  definitions: Map<string, Definition[]>;
  /** By unit key, the USRs that its sources use and do not define. */
  undefinedUses: Map<string, Set<string>>;
}

const NOT_COMPILED = Role.Inactive | Role.Unconfirmed | Role.Link;
const TEMPLATE = /@FT@|@S[TP]>/;

/** The functions and constants with external linkage that the sources of each unit define. */
export function readLinkage(snapshot: Snapshot): Linkage {
  const definitions = new Map<string, Definition[]>();
  const undefinedUses = new Map<string, Set<string>>();
  for (const unit of snapshot.project.units.all) {
    const uses = linkableOccurrences(snapshot, unit);
    const defined = uniqueBy(
      uses.filter(({ roles }) => roles & Role.Definition),
      ({ entity }) => entity,
    );
    for (const { entity, roles, row } of defined) {
      const declarations = [...snapshot.declarationsOf(entity)];
      const own = declarations.find(
        (one) => one.isDefinition && one.row.variant.fingerprint === row.variant.fingerprint,
      );
      if (!own?.usr || !isImportable(own)) continue;
      // A member that is defaulted inside its class gets a body only where it is used.
      if (own.signature.endsWith("= default") && declarations.every(({ isDefinition }) => isDefinition))
        continue;
      append(definitions, own.usr, {
        usr: own.usr,
        name: qualifiedName(own),
        unit,
        isWeak: (roles & Role.Weak) !== 0,
      });
    }
    const wanted = new Set<EntityId>(
      uses.flatMap(({ roles, entity }) => (roles & Role.Declaration ? [] : entity)),
    );
    for (const { entity } of defined) wanted.delete(entity);
    undefinedUses.set(
      unit.key,
      new Set([...wanted].flatMap((entity) => snapshot.describe(entity)?.usr ?? [])),
    );
  }
  return { definitions, undefinedUses };
}

/** Functions and variables in a unit's sources, including those of a unity build. Those in headers need no import. */
function linkableOccurrences(snapshot: Snapshot, { key, command }: Unit): Found<Occurrence>[] {
  return snapshot.project
    .variantsOfUnit(key)
    .filter(({ path }) => path === command.file || isSource(path))
    .flatMap(({ path, fingerprint }) =>
      snapshot.occurrencesIn(path, ({ variant }) => variant.fingerprint === fingerprint),
    )
    .filter(({ kind, roles }) => (isFunction(kind) || kind === "variable") && !(roles & NOT_COMPILED));
}

function isImportable({ usr = "", kind, name, signature, underlyingType, local }: Declaration): boolean {
  if (local || TEMPLATE.test(usr)) return false;
  if (kind !== "variable") return !/= delete$/.test(signature);
  // The analyser imports a variable's initialiser only if the variable is constant.
  const type = underlyingType ?? signature.split(new RegExp(`(?<!\\w)${literalPattern(name)}(?!\\w)`))[0]!;
  return /\bconstexpr\b/.test(signature) || /\bconst\b[^*&]*$/.test(type.replace(/<.*>|\).*/s, ""));
}
