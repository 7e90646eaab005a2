import { sortedBy, uniqueBy } from "../../base/collections.js";
import { severityOf } from "../../frontend/ast/diagnostics.js";
import type { UnitFile } from "../../frontend/ast/unit-files.js";
import { readDiagnostics } from "../../frontend/clang/diagnostics.js";
import { CursorKind } from "../../frontend/clang/kinds.js";
import type { SourceLocation } from "../../frontend/clang/parse.js";
import type { OpenUnit } from "../../frontend/tree/open.js";
import { pointOf, rangeOf } from "../../frontend/tree/points.js";
import type { Tree } from "../../frontend/tree/tree.js";
import type { Diagnostic, Include, Position } from "./data.js";

export function diagnosticsOf({ tree, dropped }: OpenUnit): Diagnostic[] {
  const positionOf = (location: SourceLocation): Position | null => {
    const place = tree.files.placeOf(location);
    return place ? pointOf(place) : null;
  };
  const found = readDiagnostics(tree.parse).map((one): Diagnostic => ({
    severity: severityOf(one),
    message: one.message,
    position: positionOf(one.location),
    option: one.option || null,
    notes: one.notes.map((note) => ({ message: note.message, position: positionOf(note.location) })),
  }));
  const unsaid = dropped.filter((flag) => !found.some(({ message }) => message.includes(`'${flag}'`)));
  const aboutFlags = unsaid.map((flag): Diagnostic => {
    const message = `libclang does not take ${flag}, so it is left out`;
    return { severity: "warning", message, position: null, option: null, notes: [] };
  });
  return [...aboutFlags, ...found];
}

export function includesIn(tree: Tree, file: UnitFile): Include[] {
  const includes = tree.directives.length > 0 ? recordedIncludes(tree, file) : enteredIncludes(tree, file);
  // A file that is included twice reports each directive twice.
  const distinct = uniqueBy(includes, ({ path, range }) => `${range.line}:${path}`);
  return sortedBy(distinct, ({ range }) => [range.line]);
}

function recordedIncludes(tree: Tree, file: UnitFile): Include[] {
  return tree.directives.flatMap((directive) => {
    const extent = directive.kind === CursorKind.InclusionDirective ? tree.extentOf(directive) : undefined;
    if (extent?.file !== file) return [];
    const header = directive.includedFile;
    return {
      name: directive.spelling,
      path: header ? tree.files.of(header).path : null,
      range: rangeOf(extent),
    };
  });
}

/** For AST files from `clang -emit-ast`, which record only the `#include`s that entered their header. */
function enteredIncludes({ files }: Tree, file: UnitFile): Include[] {
  const { source } = file;
  const { tokens } = source;
  return files.inclusions.flatMap(({ file: header, from }) => {
    const place = from ? files.placeOf(from) : undefined;
    if (place?.file !== file) return [];
    const name = tokens.indexFrom(place.offset);
    const hash = tokens.previous(tokens.previous(name));
    const range = rangeOf({ file, offset: tokens.start(hash), end: tokens.end(name) });
    return { name: source.word(name).replace(/^["<]|[">]$/g, ""), path: header.path, range };
  });
}
