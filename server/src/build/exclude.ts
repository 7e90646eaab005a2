import picomatch from "picomatch";
import { portablePath } from "../base/files/paths.js";

/** As in `.gitignore`, a glob with no inner slash matches at any depth, and a folder matches everything in it. */
export function excludeMatcher(root: string, globs: readonly string[]): (file: string) => boolean {
  const patterns = globs.flatMap((written) => {
    const glob = portablePath(root, written.replace(/^\$\{workspaceFolder\}/, "."))
      .replaceAll("\\", "/")
      .replace(/\/+$/, "");
    if (glob === "") return [];
    // A leading slash may mean the workspace root or the file system root, so match both.
    const variants = glob.startsWith("/")
      ? [glob, glob.slice(1)]
      : [glob.includes("/") ? glob : `**/${glob}`];
    return variants.flatMap((variant) => [variant, `${variant}/**`]);
  });
  if (patterns.length === 0) return () => false;
  const matches = picomatch(patterns, { dot: true, nonegate: true });
  return (file) => file !== root && matches(portablePath(root, file));
}
