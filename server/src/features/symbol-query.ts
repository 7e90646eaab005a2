/** No name is longer, and SQLite refuses a pattern that is very long. */
export const MAX_QUERY = 1000;

export interface SymbolQuery {
  /** The qualifiers, outermost first. */
  scopes: string[];
  /** Empty after a final `::`. */
  name: string;
  /** It starts with `::`. */
  isAbsolute: boolean;
}

export function parseQuery(written: string): SymbolQuery {
  // The name of a conversion may be qualified itself, and a lone colon is a `::` half typed.
  const [, head = "", operator] = /^(.*?)(\boperator\b.*)?$/s.exec(written.trim()) ?? [];
  const scopes = head.replace(/\s+/g, "").split(/:+/);
  const name = scopes.pop()! + (operator?.replace(/\s+(?=\W)/g, "") ?? "");
  return { scopes: scopes.filter(Boolean), name, isAbsolute: scopes[0] === "" };
}
