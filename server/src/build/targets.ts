import path from "node:path";

const OBJECT = /\.(?:o|obj|lo|os|gch|pch|pcm|bc|[isd])$/i;

/** The program or library that an object file belongs to, if its path shows that. */
export function targetOfOutput(output: string, source: string): string | undefined {
  const slashed = output.replaceAll("\\", "/");
  const folder =
    /(?:^|\/)CMakeFiles\/([^/]+)\.dir\//.exec(slashed) ?? /(?:^|\/)([^/]+)\.p\/[^/]+$/.exec(slashed);
  if (folder) return folder[1];
  const name = path.posix.basename(slashed);
  // A command that compiles and links in one step names the program itself.
  if (!OBJECT.test(name))
    return slashed.endsWith("/") || slashed === "/dev/null" || name === "-" ? undefined : name;
  const stem = name.replace(OBJECT, "");
  const automakeEnding = `-${path.parse(source).name}`;
  return stem.endsWith(automakeEnding) ? stem.slice(0, -automakeEnding.length) || undefined : undefined;
}
