import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import { debianPackage } from "./needs.js";
import { provide } from "./provide.js";

/**
 * Unpacks a Debian source package, with Debian's patches applied, as `destination`. Few machines have `deb-src`
 * lines, so apt gets a list of its own, made from the mirrors in use. No file of the system is changed.
 */
export function unpackDebianSource(name: string, destination: string): void {
  provide([debianPackage("dpkg-dev", "/usr/bin/dpkg-source")]);
  const state = mkdtempSync(`${destination}.apt-`);
  try {
    const download = join(state, "download");
    for (const folder of ["lists/partial", "sources.list.d", "download"])
      mkdirSync(join(state, folder), { recursive: true });
    writeFileSync(join(state, "sources.list"), sourceLines());
    const options = Object.entries({
      "Dir::Etc::SourceList": "sources.list",
      "Dir::Etc::SourceParts": "sources.list.d",
      "Dir::State::Lists": "lists",
      "Dir::Cache": ".",
    }).flatMap(([option, path]) => ["-o", `${option}=${join(state, path)}`]);
    for (const command of [["update"], ["source", "--only-source", name]])
      execFileSync("apt-get", [...options, ...command], {
        cwd: download,
        stdio: ["ignore", process.stderr, process.stderr],
      });
    const unpacked = readdirSync(download, { withFileTypes: true }).find((entry) => entry.isDirectory());
    renameSync(join(download, unpacked!.name), destination);
  } finally {
    rmSync(state, { recursive: true, force: true });
  }
}

function sourceLines(): string {
  const format = ["--format", "deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)"];
  const filter = ["Identifier: Packages", "Label: Debian", "Component: main"];
  const lines = execFileSync("apt-get", ["indextargets", ...format, ...filter], { encoding: "utf8" });
  if (!lines.trim()) throw new UserError("apt knows no Debian mirror. Run apt-get update, then try again.");
  return [...new Set(lines.split("\n"))].join("\n");
}
