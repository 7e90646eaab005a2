// The public API, which may only grow. docs/library.md describes it.
import { platformProblem } from "../../base/platform.js";
import { UserError } from "../../base/problem.js";

export type {
  CalledFunction,
  CallOptions,
  CallTree,
  CodeSymbol,
  IncludeLine,
  IncludeOptions,
  NodeFilter,
  Note,
  OutlineItem,
  ParseListeners,
  ProjectDiagnostic,
  Relative,
  Rename,
  Source,
  SyntaxNode,
} from "./answers.js";
export { Cursor, type VisitResult } from "./cursor.js";
export type { Comment, Diagnostic, Include, Position, Range, Token } from "./data.js";
export { Entity } from "./entity.js";
export { ASTLocation, resolveLocation } from "./location.js";
export { Project, type Subject } from "./project.js";
export type { IndexSummary, Place, Problem, Reference, Settings } from "./project-data.js";
export { DeclReferenceMap } from "./reference-map.js";
export { Type } from "./type.js";
export { TranslationUnit, type ParseOptions, type UnsavedFiles } from "./unit.js";

const problem = platformProblem();
if (problem) throw new UserError(problem);
