import { isAbsolute } from "node:path";
import type { Answer } from "./ask.js";
import type { Place } from "../support/places.js";

export const KINDS = {
  error: "We answer with an error",
  "definition-none": "We give no definition",
  "definition-column": "We give clangd's line, but another column",
  "definition-partial": "We give some of clangd's definitions, not all",
  "definition-other": "We give another definition",
  "references-none": "We give no references",
  "references-missing-name": "We lack references where the name is written",
  "references-missing-indirect": "We lack references where other text stands, such as a macro",
  "definition-extra": "We give clangd's definitions, and more",
  "references-extra": "We give references that clangd does not",
} as const;

export type Kind = keyof typeof KINDS;

export interface Difference {
  kind: Kind;
  theirs: Answer;
  ours: Answer;
  /** What only clangd gives, and what only we give. */
  missing: Place[];
  extra: Place[];
}

/** How many identifiers get all that clangd gives. */
export interface Figures {
  asked: number;
  definition: number;
  references: number;
  both: number;
}

/** `ours[i]` and `theirs[i]` are about the same identifier. */
export function figuresOf(theirs: Answer[], ours: Answer[]): Figures {
  const covered = (part: "definitions" | "references") =>
    theirs.map((answer, i) => !ours[i].error && without(answer[part], ours[i][part]).length === 0);
  const [definition, references] = [covered("definitions"), covered("references")];
  return {
    asked: theirs.length,
    definition: definition.filter(Boolean).length,
    references: references.filter(Boolean).length,
    both: definition.filter((holds, i) => holds && references[i]).length,
  };
}

/**
 * clangd's answer without what we leave out on purpose: using-declarations among the definitions, and
 * references outside the project. Undefined where clangd only guessed from the text, which shows in
 * its having no references, not even the identifier itself.
 */
export function essentialsOf(theirs: Answer, lineAt: (place: Place) => string): Answer | undefined {
  if (theirs.references.length === 0) return undefined;
  return {
    ...theirs,
    definitions: theirs.definitions.filter((place) => !/^\s*using [\w:]+;/.test(lineAt(place))),
    references: theirs.references.filter((place) => !isAbsolute(place)),
  };
}

/** Every way in which two answers about one identifier differ. `wordAt` reads the source. */
export function differencesOf(theirs: Answer, ours: Answer, wordAt: (place: Place) => string): Difference[] {
  const differences: Difference[] = [];
  const add = (kind: Kind, missing: Place[], extra: Place[] = []) => {
    if (missing.length + extra.length > 0) differences.push({ kind, theirs, ours, missing, extra });
  };
  if (ours.error) return [{ kind: "error", theirs, ours, missing: [], extra: [] }];

  const missingDefinitions = without(theirs.definitions, ours.definitions);
  const extraDefinitions = without(ours.definitions, theirs.definitions);
  add(definitionKind(theirs, ours, missingDefinitions), missingDefinitions, extraDefinitions);

  const missing = without(theirs.references, ours.references);
  if (ours.references.length === 0) {
    add("references-none", missing);
  } else {
    const named = missing.filter((place) => wordAt(place) === theirs.identifier.name);
    add("references-missing-name", named);
    add("references-missing-indirect", without(missing, named));
  }
  add("references-extra", [], without(ours.references, theirs.references));
  return differences;
}

function definitionKind(theirs: Answer, ours: Answer, missing: Place[]): Kind {
  const lineOf = (place: Place) => place.replace(/:\d+$/, "");
  if (missing.length === 0) return "definition-extra";
  if (ours.definitions.length === 0) return "definition-none";
  if (without(missing.map(lineOf), ours.definitions.map(lineOf)).length === 0) return "definition-column";
  return missing.length < theirs.definitions.length ? "definition-partial" : "definition-other";
}

function without(places: Place[], others: Place[]) {
  const excluded = new Set(others);
  return places.filter((place) => !excluded.has(place));
}
