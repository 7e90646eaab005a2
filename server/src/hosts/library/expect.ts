// Run-time checks of arguments: JavaScript callers have no type checker, and a bad value could crash libclang.

export function expectText(value: unknown, what: string): string {
  if (typeof value === "string" && !value.includes("\0")) return value;
  throw new TypeError(`${what} must be a string, without NUL characters.`);
}

export function expectPath(value: unknown, what: string): string {
  if (value === "") throw new TypeError(`${what} must not be empty.`);
  return expectText(value, what);
}

export function expectOptions(value: unknown, known: string[]): void {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw new TypeError(`The options must be an object, with any of ${known.join(", ")}.`);
  const unknown = Object.keys(value).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new TypeError(`There is no option "${unknown}", only ${known.join(", ")}.`);
}

/** Checks an object of options by their types. `texts` is a string or a list of strings. */
export function expectFields(
  value: unknown,
  types: Record<string, "boolean" | "string" | "texts" | "count" | "function">,
): void {
  expectOptions(value, Object.keys(types));
  for (const [name, given] of Object.entries(value as Record<string, unknown>)) {
    const [type, what] = [types[name], `The option "${name}"`];
    if (given === undefined) continue;
    if (type === "string" || type === "texts")
      for (const text of type === "texts" ? [given].flat() : [given]) expectPath(text, what);
    else if (type === "count" ? !(Number.isInteger(given) && (given as number) > 0) : typeof given !== type)
      throw new TypeError(`${what} must be a ${type === "count" ? "whole number from 1" : type}.`);
  }
}
