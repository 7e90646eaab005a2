import type { Declaration, EntityKind } from "../../base/entity.js";
import { docBlocks } from "../../syntax/comments/doc-blocks.js";
import { code, paragraph, type Block } from "../../syntax/comments/doc.js";
import { toMarkdown } from "../../syntax/comments/markdown.js";
import { toPlainText } from "../../syntax/comments/plain-text.js";
import type { Documentation } from "./documentation.js";
import { factBlocks, wrapCode } from "./facts.js";
import type { Body } from "./members.js";
import { shorten, shortenText } from "./shorten.js";
import { formatSignature } from "./signature.js";

export type HoverFormat = "markdown" | "plaintext";

export interface HoverContent {
  declaration: Declaration;
  language: "c" | "cpp" | "objective-c";
  documentation?: Documentation;
  /** What the macro call under the cursor expands to. */
  expansion?: string;
  /** The header to include, as it should be shown: `<vector>` or `"shape.h"`. */
  header?: string;
  /** The members of a record or enum. For an alias of one, `owner` is that type. */
  body?: Body & { owner?: Declaration };
  /** The template that `declaration` is an instantiation of. */
  template?: Declaration;
  /** A sentence on what the hover cannot know. */
  note?: string;
}

const MAX_CONTENTS = 5;
/** In characters. Several contents share the room for documentation. */
const ROOM = { signature: 1500, description: 4000, documentation: 8000, facts: 2000 };
const MEMBER_TITLES = new Map<EntityKind, string>([
  ["struct", "Members"],
  ["union", "Members"],
  ["enum", "Values"],
]);

/** The declaration as code, then its documentation, then short facts; a rule parts several contents. */
export function renderHover(contents: HoverContent[], format: HoverFormat): string {
  const shown = contents.slice(0, MAX_CONTENTS);
  const rendered = shown.map((content) => renderContent(content, format, shown.length));
  if (contents.length > shown.length) rendered.push(`… and ${contents.length - shown.length} more`);
  return rendered.join("\n\n---\n\n");
}

export function renderIncludeHover(path: string, format: HoverFormat): string {
  return format === "markdown" ? toMarkdown([paragraph(code(path))], "") : path;
}

function renderContent(content: HoverContent, format: HoverFormat, sharedBy: number): string {
  const { declaration, language, body, template } = content;
  const origin = template ? `\n\n// From\n${declarationCode({ ...template, scope: "" })}` : "";
  const text = withBody(declaration, body) + origin;
  const documentation = documentationBlocks(content, sharedBy);
  const facts = shorten(factBlocks(content), ROOM.facts);
  if (format === "plaintext")
    return [text, toPlainText(documentation), toPlainText(facts)].filter(Boolean).join("\n\n");
  const write = (blocks: Block[]): string => toMarkdown(blocks, language);
  const below = [documentation, facts].map(write).filter(Boolean).join("\n\n---\n\n");
  return [write([{ kind: "code", text }]), below].filter(Boolean).join("\n\n");
}

function declarationCode(declaration: Declaration): string {
  const { kind, name, scope, local } = declaration;
  const signature = shortenText(declaration.signature || name, ROOM.signature);
  const formatted =
    kind === "macro" ? formatMacro(signature) : formatSignature({ ...declaration, signature });
  // A local's function is on the screen already.
  return scope && !local ? `// In ${shortenText(scope, 200)}\n${formatted}` : formatted;
}

function withBody(declaration: Declaration, body: HoverContent["body"]): string {
  if (!body?.lines.length) return declarationCode(declaration);
  const { owner, lines } = body;
  const block = ["{", ...lines, "}"].join("\n");
  if (!owner) return `${declarationCode(declaration)} ${block}`;
  if (owner.signature !== owner.kind || owner.id !== declaration.typeEntity)
    return `${declarationCode(declaration)}\n${owner.signature} ${block}`;
  return `${declarationCode({ ...declaration, signature: `typedef ${owner.kind}` })} ${block} ${declaration.name}`;
}

function formatMacro(signature: string): string {
  const head = /^#\s*define \w+(?:\([^)]*\))?/.exec(signature)?.[0];
  if (!head || signature.length <= 80 || signature.includes("\n")) return signature;
  const body = wrapCode(signature.slice(head.length)).split("\n");
  return [head, ...body].filter(Boolean).join(" \\\n  ");
}

function documentationBlocks({ documentation, declaration }: HoverContent, sharedBy: number): Block[] {
  if (!documentation) return [];
  const { doc, inheritedFrom } = documentation;
  // A long description must not push out the parameters and the result.
  const description = shorten(doc.description, ROOM.description / sharedBy);
  const blocks = shorten(
    docBlocks({ ...doc, description }, MEMBER_TITLES.get(declaration.kind)),
    ROOM.documentation / sharedBy,
  );
  if (!inheritedFrom) return blocks;
  return [...blocks, paragraph({ kind: "emphasis", text: "Documentation from" }, " ", code(inheritedFrom))];
}
