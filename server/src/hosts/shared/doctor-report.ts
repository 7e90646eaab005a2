import { join as shellJoin } from "shlex";
import { displayPath } from "../../base/files/files.js";
import { plural } from "../../base/listing.js";
import type { Report } from "../../engine/api.js";
const MAX_LISTED = 20;

export function formatReport({ project, libclang, build, index, cache, file, problems }: Report): string {
  const rows: [string, string | false | undefined][] = [
    ["Project", project],
    ["libclang", libclang && `${libclang.version}\n${libclang.path}`],
    ["Headers", libclang?.resourceDir],
    ["Build", build && `${build.description} It has ${plural(build.commands, "command")}.`],
    ["Config", build?.configFiles?.map((file) => displayPath(project, file)).join("\n")],
    [
      "Index",
      index &&
        `${index.file}\n${plural(index.units, "unit")}${index.missing > 0 ? `; \`clindex index\` would add ${index.missing}` : ""}`,
    ],
    ["Cache", cache && `${cache.folder}\n${Math.ceil(cache.bytes / 2 ** 20)} of ${cache.budgetMB} MB`],
    ["File", file && `${displayPath(project, file.path)}, as ${file.language}`],
    ["Command", file?.origin],
    ["Variants", file && file.configurations.length > 1 && file.configurations.join("\n")],
    ["Folder", file?.directory],
    ["Arguments", file && (shellJoin([...file.arguments]) || "none")],
  ];
  const table = rows.flatMap(([name, text]) =>
    text ? name.padEnd(11) + text.replaceAll("\n", `\n${" ".repeat(11)}`) : [],
  );
  const sorted = ["error", "warning", "info"].flatMap((wanted) =>
    problems.filter(({ severity }) => severity === wanted),
  );
  const listed = sorted.slice(0, MAX_LISTED).map(({ severity, message }) => `${severity}: ${message}`);
  if (sorted.length > MAX_LISTED) listed.push(`and ${sorted.length - MAX_LISTED} more, which --json lists`);
  return [table.join("\n"), listed.join("\n") || "No problems found.", build?.advice]
    .filter(Boolean)
    .join("\n\n");
}
