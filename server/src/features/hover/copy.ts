import type { Declaration, EntityId } from "../../base/entity.js";
import { code, paragraph, type Copy, type Doc, type Entry } from "../../syntax/comments/doc.js";
import { splitSignature } from "../../syntax/signature.js";

/** Parts a `@copydoc` target into a name and, if it has a list, its parameters. */
export function splitTarget(target: string): { name: string; parameters?: string[] } {
  const name = /^.*?operator ?\(\)|^[^(]*/.exec(target)![0];
  const parameters = splitSignature(`f${target.slice(name.length)}`, "f")?.parameters;
  return { name: name.replace(/^#/, "").replaceAll("#", "::"), parameters };
}

/** The entities among `overloads`, those whose parameters fit best first. */
export function chooseOverload(overloads: Declaration[], wanted: string[] | undefined): EntityId[] {
  const squeeze = (text: string): string => text.replace(/\s+/g, "");
  const misfit = ({ signature, name }: Declaration): number => {
    const parameters = splitSignature(signature, name)?.parameters;
    if (!wanted || !parameters) return 0;
    if (parameters.length !== wanted.length) return wanted.length + 1;
    return wanted.filter((type, at) => {
      const parameter = parameters[at]!.replace(/ ?=.*/, "");
      return ![parameter, parameter.replace(/\w+$/, "")].map(squeeze).includes(squeeze(type));
    }).length;
  };
  return [...new Set(overloads.toSorted((a, b) => misfit(a) - misfit(b)).map(({ id }) => id))];
}

/** Puts copied text in its place. What the comment says itself wins; a target not found is named. */
export function applyCopy(doc: Doc, { part, target, position }: Copy, copied: Doc | undefined): Doc {
  if (!copied)
    return { ...doc, notes: [{ label: "See also", body: [paragraph(code(target))] }, ...doc.notes] };
  const blocks = copied.description.slice(part === "details" ? 1 : 0, part === "brief" ? 1 : undefined);
  const description = doc.description.toSpliced(position, 0, ...blocks);
  if (part === "brief") return { ...doc, description };
  return {
    ...doc,
    description,
    templateParameters: mergeEntries(copied.templateParameters, doc.templateParameters),
    parameters: mergeEntries(copied.parameters, doc.parameters),
    returns: doc.returns.length > 0 ? doc.returns : copied.returns,
    returnValues: mergeEntries(copied.returnValues, doc.returnValues),
    exceptions: mergeEntries(copied.exceptions, doc.exceptions),
    notes: [...copied.notes, ...doc.notes],
    deprecated: doc.deprecated ?? copied.deprecated,
  };
}

function mergeEntries(copied: Entry[], own: Entry[]): Entry[] {
  const merged = copied.map((entry) => own.find(({ name }) => name === entry.name) ?? entry);
  return [...new Set([...merged, ...own])];
}
