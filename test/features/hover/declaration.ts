import type { Declaration } from "../../../server/src/base/entity.js";

const RANGE = { start: { line: 0, character: 0 }, end: { line: 0, character: 1 } };

/** A declaration of `void f()`, except for what is given. */
export function declaration(given: Partial<Declaration>): Declaration {
  const name = given.name ?? "f";
  return {
    id: 1,
    name,
    kind: "function",
    scope: "",
    range: RANGE,
    extent: RANGE,
    isDefinition: false,
    signature: `void ${name}()`,
    ...given,
  };
}
