import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { prepareProject, PROJECTS_DIR } from "../support/projects.js";

/** Writes a project among the others. Files that are there already keep their times, and so their index. */
export function writeGenerated(name: string, files: Map<string, string>, compiler: string[]) {
  const root = join(PROJECTS_DIR, name);
  const entries = [...files.keys()]
    .filter((file) => /\.(c|cpp)$/.test(file))
    .map((file) => ({ directory: root, file, arguments: [...compiler, "-c", file, "-o", `${file}.o`] }));
  for (const [file, text] of [...files, ["compile_commands.json", JSON.stringify(entries)]]) {
    const path = join(root, file);
    if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return prepareProject(root);
}

export function times<Item>(count: number, make: (index: number) => Item) {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function lines(...parts: (string | string[])[]) {
  return `${parts.flat().join("\n")}\n`;
}
