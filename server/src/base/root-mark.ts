import { memoize } from "./collections.js";

/** Stands for the project's folder in what must not depend on where that is. */
const ROOT_MARK = "${workspaceFolder}";

/** Marks the root wherever a path in an argument starts with it. For `/src`, that is not in `/usr/src` or `/src2`. */
export function withoutRoot(root: string): (argument: string) => string {
  const name = String.raw`\p{L}\p{N}_.+~@-`;
  const literal = root.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const pattern = new RegExp(`(?<=^|^-[A-Za-z]+|[^/${name}])${literal}(?![${name}])`, "gu");
  return memoize((argument) =>
    argument.includes(root) ? argument.replace(pattern, () => ROOT_MARK) : argument,
  );
}

export function withRoot(root: string, marked: string): string {
  return marked.replaceAll(ROOT_MARK, () => root);
}
