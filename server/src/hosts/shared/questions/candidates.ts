import { formatPoint } from "../../../base/node-summary.js";
import { UserError } from "../../../base/problem.js";
import { candidatesFor, withoutTwinAliases } from "../../../features/subject-symbols.js";
import { shortened } from "../../../features/signatures.js";
import type { CodeSymbol } from "../../../features/symbols.js";
import { parseSubject, printable } from "../places.js";
import { listingOf, type Listing, type QueryContext } from "./context.js";
import { symbolShower, type ShownSymbol } from "./symbols.js";

const MAX_NAMED = 20;

/**
 * What a name can mean, taking a struct and its alias of the same name for one. Empty for a place. It parses nothing,
 * so ask it after a question about the name.
 */
export async function candidates(context: QueryContext, written: string): Promise<Listing<ShownSymbol>> {
  const scope = parseSubject(written, context.folder);
  const found =
    "name" in scope
      ? await context.workspace.query(
          { scope, needs: "nothing" },
          (snapshot) => withoutTwinAliases(snapshot, candidatesFor(snapshot, scope.name)),
          context.wait,
        )
      : { value: [] };
  const ifNone = `No symbol is named ${written}.`;
  return listingOf(found, symbolShower(context), { format: formatCandidate, noun: "candidate", ifNone });
}

/** For a command that must act on one symbol. */
export function ambiguity(context: QueryContext, written: string, symbols: CodeSymbol[]): UserError {
  const lines = symbols.slice(0, MAX_NAMED).map(symbolShower(context)).map(formatCandidate);
  if (symbols.length > MAX_NAMED) lines.push(`and ${symbols.length - MAX_NAMED} more`);
  return new UserError([`${written} is ambiguous. Give the place of one of these:`, ...lines].join("\n  "));
}

function formatCandidate(symbol: ShownSymbol): string {
  const signature = shortened(symbol.signature.replace(/\s+/g, " "));
  return printable(`${formatPoint(symbol)}: ${symbol.kind} ${symbol.qualifiedName}  ${signature}`);
}
