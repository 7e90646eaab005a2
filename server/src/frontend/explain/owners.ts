import { qualifiedNameEnd } from "../../syntax/access.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { Meaning, Site } from "./meaning.js";
import { nodeAt, spanOf, withoutConversions } from "./nodes.js";
import { typeOfDeclaration } from "./types.js";

/** For a token that means nothing by itself, such as `static`, `=` or `)`: the declaration or call that it is part of. */
export function explainOwner(site: Site, node: Cursor): Meaning {
  const { source } = site.file;
  const last = qualifiedNameEnd(source, site.token);
  const named = last === site.token ? undefined : nodeAt({ ...site, token: last });
  const member = named?.referenced;
  if (member?.isDeclaration && member.spelling === source.word(last))
    return { owner: last, type: typeOfDeclaration(member) };
  // In `Traits<T>::value` only the qualifier is known.
  if (source.word(site.token) === "::") {
    const before = source.tokens.previous(site.token);
    return { owner: (source.brackets.matchingAngle(before) ?? before + 1) - 1 };
  }
  if (named) return { owner: last };
  if (node.kind === CursorKind.DeclStmt) {
    const offset = source.tokens.start(site.token);
    const declared = node.children.find((one) => (spanOf(site, one)?.[1] ?? 0) > offset);
    return declared ? explainOwner(site, declared) : {};
  }
  if (node.isDeclaration) return { owner: tokenOf(site, node), type: typeOfDeclaration(node) };
  if (node.kind === CursorKind.CompoundStmt) return {};
  // `return`, `if` and the like have the type of their expression.
  const operand = node.isExpression ? undefined : node.children.find((one) => one.isExpression);
  if (!node.isExpression) return { type: node.type ?? (operand && withoutConversions(operand).type) };
  const callee = node.kind === CursorKind.CallExpr ? node.children[0] : undefined;
  const name = callee ? withoutConversions(callee) : node;
  const isName = name.kind === CursorKind.MemberRefExpr || name.kind === CursorKind.DeclRefExpr;
  const isCalled = !callee || name.referenced?.address === node.referenced?.address;
  const declaration = isName && !callee ? name.referenced : undefined;
  return {
    owner: isName && isCalled ? tokenOf(site, name) : undefined,
    type: declaration?.isDeclaration ? typeOfDeclaration(declaration) : node.type,
  };
}

function tokenOf({ scan, file }: Site, { location }: Cursor): number | undefined {
  const place = scan.files.placeOf(location);
  return place?.file === file ? file.source.tokens.indexFrom(place.offset) : undefined;
}
