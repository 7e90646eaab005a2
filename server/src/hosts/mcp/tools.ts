import { isUtf8 } from "node:buffer";
import * as z from "zod";
import { decodeBytes } from "../../base/encoding.js";
import { splitLines } from "../../base/position.js";
import { parseSubject, ROLE_NAMES } from "../shared/places.js";
import { callGraph } from "../shared/questions/calls.js";
import { listingOf, warningsFor, type Listing, type QueryContext } from "../shared/questions/context.js";
import { diagnostics } from "../shared/questions/diagnostics.js";
import { includers, includes } from "../shared/questions/includes.js";
import { formatNode, nodes, type NodeFilter, type ShownNode } from "../shared/questions/nodes.js";
import { locate, references } from "../shared/questions/places.js";
import { rename } from "../shared/questions/rename.js";
import { hierarchy, outline, source } from "../shared/questions/structure.js";
import { implementations, KIND_NAMES, symbols, typeDefinitions } from "../shared/questions/symbols.js";
import { linesOf } from "./pages.js";

export const DEFAULT_LIMIT = { items: 50, lines: 300 };
const MAX_LIMIT = 1000;
const MAX_NODES = 50_000;
const NOT_UTF8 =
  "Some files are not UTF-8, so this diff may not apply. `clindex rename --write` keeps their encoding.";

/** Those that the server itself reads. */
export interface Arguments {
  subject?: string;
  to?: string;
  offset?: number;
  limit?: number;
}

export type Answer = Listing<unknown>;

export interface Tool {
  name: string;
  description: string;
  input: z.ZodObject;
  ask: (context: QueryContext, args: object) => Promise<Answer>;
  /** It parses files each time, so its later pages come from the answer to the first. */
  isCostly?: boolean;
}

const text = (description: string): z.ZodString => z.string().min(1).describe(description);
const flag = (description: string): z.ZodOptional<z.ZodBoolean> =>
  z.boolean().optional().describe(description);
const paths = (description: string): z.ZodOptional<z.ZodArray<z.ZodString>> =>
  z.array(z.string().min(1)).optional().describe(description);
const subject = text(
  "A name (`area`, `geo::Circle::area`), `PATH:LINE:NAME` or `PATH:LINE:COLUMN`. Locals need a place.",
);
const file = text("The path of a source or header.");
const PAGING = {
  offset: z.int().min(0).optional().describe("Items to skip, for a later page."),
  limit: z.int().min(1).max(MAX_LIMIT).optional().describe("Items on a page."),
};

/** The tools' names and arguments are a released interface, and may only grow. */
export const TOOLS: Tool[] = [
  tool(
    "symbols",
    "Find functions, types, variables and macros by a part of their name, by kind or by file. Use it when you do not know the exact name.",
    {
      name: text(
        "A part of the name in any case, or all of it with * and ?. `Circle::` gives a class's members.",
      ).optional(),
      kind: z.array(z.enum(KIND_NAMES)).optional(),
      file: paths("Only what these files, folders or globs declare."),
      library: flag("Also what system headers declare."),
    },
    (context, { name, kind, file, library }) =>
      symbols(context, name, { kind: some(kind), file: some(file), library }),
  ),
  tool(
    "definition",
    "Where a symbol is defined or declared, where its type is defined, or what implements it: the overrides of a method, the descendants of a class, the functions stored in a function pointer.",
    { subject, find: z.enum(["definition", "declaration", "type", "implementations"]).default("definition") },
    (context, { subject, find }) =>
      find === "type"
        ? typeDefinitions(context, subject)
        : find === "implementations"
          ? implementations(context, subject)
          : locate(context, find, subject),
  ),
  tool(
    "hover",
    "A symbol's declaration, type, documentation and the team's notes on it. At the use of a macro, its expansion.",
    { subject },
    async ({ workspace, folder, wait }, { subject }) => {
      // With a time limit, it would be the quick hover of an editor.
      const { value, incomplete } = await workspace.hover(parseSubject(subject, folder), "plaintext", {
        signal: wait?.signal,
      });
      return linesOf(
        value ? splitLines(value.text) : [],
        `Nothing is known about ${subject}.`,
        warningsFor(incomplete),
      );
    },
  ),
  tool(
    "source",
    "The whole code of a symbol's definition, with its comment. Use it instead of reading a file to see one function or type.",
    { subject },
    async (context, { subject }) => {
      const found = await source(context, subject);
      return linesOf(found.items().map(found.format).flatMap(splitLines), found.ifNone, found.warnings);
    },
  ),
  tool(
    "references",
    "Every use of a symbol, with its line, its role and the function that it is in. It includes uses through macros and templates, and marks those in inactive #if branches.",
    {
      subject,
      role: z.array(z.enum(ROLE_NAMES)).optional().describe("Only uses with one of these roles."),
      declarations: flag("False leaves out declarations and definitions."),
    },
    (context, { subject, role, declarations }) =>
      references(context, subject, { role: some(role), declarations }),
  ),
  tool(
    "calls",
    "The tree of what a function calls or of its callers, or the call paths from it to another function. It follows virtual calls, and marks those through function pointers, callbacks and Qt's signals as indirect.",
    {
      subject,
      direction: z.enum(["callees", "callers"]).default("callees"),
      to: text("Give the paths from the subject to this function instead.").optional(),
      depth: z
        .int()
        .min(1)
        .max(1000)
        .optional()
        .describe("The most calls in a row: 2 in a tree, 30 in a path."),
    },
    async (context, { subject, direction, to, depth = to === undefined ? 2 : undefined }) => {
      const callers = direction === "callers" && to === undefined;
      const found = await callGraph(context, subject, { callers, to, depth });
      return linesOf(found.lines, found.ifNone, [
        ...found.warnings,
        ...found.cuts.map(({ note }) => `${note}.`),
      ]);
    },
  ),
  tool(
    "hierarchy",
    "The trees of a class's bases and of the classes that derive from it.",
    { subject, only: z.enum(["bases", "derived"]).optional() },
    (context, { subject, only }) =>
      hierarchy(context, subject, { bases: only === "bases", derived: only === "derived" }),
  ),
  tool(
    "outline",
    "What a file declares, nested as it is written, each with its type and LINE:COLUMN-LASTLINE.",
    { file },
    (context, { file }) => outline(context, file),
  ),
  tool(
    "includes",
    "The files that a file includes, or the lines that include it, as the build resolves them.",
    {
      file,
      direction: z.enum(["includes", "includers"]).default("includes"),
      transitive: flag("Also by way of other files."),
    },
    (context, { file, direction, transitive }) =>
      ({ includes, includers })[direction](context, file, { transitive }),
  ),
  costly(
    tool(
      "diagnostics",
      "The compiler's errors and warnings for files as they are on disk, errors first. Use it after an edit. Without files it compiles the whole build, which is slow.",
      { files: paths("Sources, headers or folders.") },
      (context, { files = [] }) => diagnostics(context, files),
    ),
  ),
  costly(
    tool(
      "rename",
      "The unified diff that renames a symbol everywhere, or the reason why that would break the code. It changes no file: apply the diff with `git apply` in the project's folder.",
      {
        subject,
        newName: text("The new name."),
        unconfirmed: flag("Also edit inactive #if branches and other unconfirmed places."),
      },
      async (context, { subject, newName, unconfirmed }) => {
        const done = await rename(context, subject, newName, { unconfirmed });
        // A carriage return stays, since the diff would not apply without it.
        const lines = done?.diff.length ? decodeBytes(done.diff.toString("latin1")).split("\n") : [];
        return linesOf(lines, done ? "Nothing would change." : `No symbol found for ${subject}.`, [
          ...(done?.warnings ?? []),
          ...(done && !isUtf8(done.diff) ? [NOT_UTF8] : []),
        ]);
      },
    ),
  ),
  costly(
    tool(
      "nodes",
      "Search the syntax trees of the build, as for an audit: every goto, every call of memcpy, every cast to a type. It parses files, so narrow it where you can.",
      {
        kind: z
          .array(z.string())
          .optional()
          .describe("libclang's kinds, such as GotoStmt, CallExpr, ParmDecl or *CastExpr."),
        name: text("What the node declares, names or calls; it may have * and ?.").optional(),
        type: text("The node's type, such as `char *`.").optional(),
        file: paths("Only in these files, folders or globs."),
        in: text("Only inside the function or class of this name.").optional(),
      },
      (context, filter) => nodeList(context, { ...filter, kind: some(filter.kind), file: some(filter.file) }),
    ),
  ),
];

function tool<Shape extends z.ZodRawShape>(
  name: string,
  description: string,
  shape: Shape,
  ask: (context: QueryContext, args: z.output<z.ZodObject<Shape>>) => Promise<Omit<Answer, "format">>,
): Tool {
  return { name, description, input: z.strictObject({ ...shape, ...PAGING }), ask: ask as Tool["ask"] };
}

function costly(one: Tool): Tool {
  return { ...one, isCostly: true };
}

/** Models often send an empty list for a filter that they do not want. */
function some<Item>(items: Item[] | undefined): Item[] | undefined {
  return items?.length ? items : undefined;
}

async function nodeList(context: QueryContext, filter: NodeFilter): Promise<Listing<ShownNode>> {
  const warnings: string[] = [];
  let value: ShownNode[] = [];
  for await (const found of nodes(context, filter, (message) => warnings.push(message))) {
    value = value.concat(found);
    if (value.length <= MAX_NODES) continue;
    warnings.push(`The search was stopped after more than ${MAX_NODES} nodes. Narrow it.`);
    break;
  }
  return listingOf({ value }, (node) => node, {
    format: formatNode,
    noun: "node",
    ifNone: "No nodes found.",
    warnings,
  });
}
