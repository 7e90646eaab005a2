import type { Declaration } from "./entity.js";
import type { Position, Range } from "./position.js";

/** A question about one token that the index has no facts for. */
export interface AstQuestion {
  /** The token's start. */
  position: Position;
  /** For a macro that is named in a directive, where the AST has no node: the code that it stands for. */
  expansion?: string;
}

/** A declaration as the AST has it. The index may not know its file yet. */
export interface AstDeclaration extends Declaration {
  path: string;
  isLibrary: boolean;
}

/** What a hover says of a declaration or an expression. */
export type Shown = Partial<
  Pick<Declaration, "signature" | "scope" | "deducedType" | "underlyingType" | "value" | "size" | "offset">
>;

/** What a token means where it stands, with the template arguments that hold there. */
export interface Explanation {
  range: Range;
  /** With `entity`, only what differs from its declaration. Absent if a hover has nothing to add. */
  shown?: Shown;
  /** A sentence that stands in for facts which the compiler does not have. */
  note?: string;
  /** What the token names, or the constructor that it calls. */
  entity?: AstDeclaration;
  /** The name of the declaration or call that the token is part of, if it means nothing by itself. */
  owner?: Position;
  /** The named type of the token, then the project's own types among the arguments of a library's template. */
  types: AstDeclaration[];
  /** The token is a way to say `types[0]`, as `auto` and `this` are. */
  standsForType?: boolean;
  /** Of the record or enum that the token names. */
  members?: AstDeclaration[];
  /** Nothing in the AST calls this generic lambda. A header's template may, whose body a preamble skips. */
  needsBodies?: boolean;
}

/** Undefined if the AST has nothing, or has yet to be asked. In that case the query runs again with the answer. */
export type Explain = (question: AstQuestion) => Explanation | undefined;
