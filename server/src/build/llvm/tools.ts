import { accessSync, constants } from "node:fs";
import { join } from "node:path";
import { sortedBy } from "../../base/collections.js";
import { isFile } from "../../base/files/files.js";
import { mayRun, type Trust } from "../trust/policy.js";
import { foldersInVariable, namesIn, placesOnPath, thisHost } from "./host.js";

/** The first such program on the PATH that may be run, or else the newest with a version in its name, or else one in `spareFolders`. */
export function findTool(
  tool: string,
  workspaces: readonly Trust[],
  spareFolders: string[] = [],
): string | undefined {
  const isUsable = (program: string): boolean =>
    isExecutable(program) && workspaces.every((trust) => mayRun(trust, program));
  const pattern = new RegExp(String.raw`^${tool}(?:-(\d+)(?:\.\d+)*)?(?:\.exe)?$`);
  const newestIn = (folders: string[]): string | undefined => {
    const all = folders.flatMap((folder) =>
      namesIn(folder).flatMap((name) => {
        const match = pattern.exec(name);
        return match ? { program: join(folder, name), version: Number(match[1] ?? 0) } : [];
      }),
    );
    return sortedBy(all, ({ version }) => [-version]).find(({ program }) => isUsable(program))?.program;
  };
  return (
    placesOnPath(thisHost, tool).find(isUsable) ??
    newestIn(foldersInVariable(thisHost, "PATH")) ??
    newestIn(spareFolders)
  );
}

function isExecutable(program: string): boolean {
  try {
    accessSync(program, constants.X_OK);
    return isFile(program);
  } catch {
    return false;
  }
}
