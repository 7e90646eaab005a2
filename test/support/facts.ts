import { relative } from "node:path";
import type { Store } from "../../server/src/index/store.js";
import { Role } from "../../server/src/base/facts.js";
import type { Range } from "../../server/src/base/position.js";

const show = ({ start, end }: Range) => `${start.line + 1}:${start.character + 1}-${end.character + 1}`;

/**
 * What an index knows of each file, as lines, however that is divided into variants. `system` has the
 * declarations of system headers, by entity alone, since which header comes first to declare the likes
 * of `off_t` depends on their order.
 */
export function factsIn(store: Store) {
  const project = new Set<string>();
  const system = new Set<string>();
  for (const path of new Set(store.inputs().map((input) => input.path))) {
    const rows = store.rowsOfFile(path);
    const name = relative(store.root, path);
    const roles = new Map<string, number>();
    for (const { id, declarationsOnly } of rows) {
      const { declarations, outline } = store.details(id);
      if (declarationsOnly) {
        for (const { scope, name, kind } of declarations) system.add(`${kind} ${scope}::${name}`);
        continue;
      }
      for (const declaration of declarations)
        project.add(`${name}:${show(declaration.range)} declares ${JSON.stringify(declaration)}`);
      for (const include of outline.includes)
        project.add(`${name}:${show(include.range)} includes ${include.path}`);
      for (const range of outline.inactive) project.add(`${name}:${show(range)} is inactive`);
      for (const use of store.occurrences(id).all()) {
        const key = `${name}:${show(use.range)} uses ${use.kind ?? "name"} ${use.entity}`;
        roles.set(key, (roles.get(key) ?? 0) | (use.roles & ~Role.Instantiated));
      }
    }
    for (const [key, bits] of roles) project.add(`${key} as ${bits}`);
  }
  for (const { path, errors } of store.units())
    project.add(`${relative(store.root, path)} has ${errors} errors`);
  return { project: [...project].sort(), system: [...system].sort() };
}
