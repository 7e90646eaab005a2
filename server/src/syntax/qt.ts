// Qt's `SIGNAL(changed(int))` and `SLOT(update())` turn a method's name into a string, which no compiler resolves.
import { splitSignature } from "./signature.js";
import type { SourceText } from "./source-text.js";

export function isSignatureMacro(name: string): boolean {
  return name === "SIGNAL" || name === "SLOT" || name === "METHOD";
}

/** Whether the method that is declared as `declaration` takes the parameters written behind the token `name`. */
export function fitsSignature(source: SourceText, name: number, declaration: string): boolean {
  const word = source.word(name);
  const written = parametersOf(source.code(name, source.callEnd(name) ?? name), word);
  const declared = parametersOf(declaration, word);
  return (
    written.length <= declared.length &&
    declared.every((one, at) => (at < written.length ? one.startsWith(written[at]!) : one.includes("=")))
  );
}

/** Without what Qt leaves out when it compares signatures. */
function parametersOf(signature: string, name: string): string[] {
  const parameters = splitSignature(signature, name)?.parameters ?? [];
  return parameters.map((one) => one.replace(/\bconst\b|^void$|[&\s]/g, "")).filter(Boolean);
}
