import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/root.js";
import { Project } from "./project.js";

const MANUAL = readFileSync(join(ROOT, "docs/editors.md"), "utf8");

const EDITORS = [
  {
    name: "Neovim",
    configuration: snippet("### Neovim 0.7 to 0.10", "lua"),
    rebuild: snippet("## Commands in any editor", "vim"),
    file: "init.lua",
    command: (init: string) => [
      "nvim",
      "--headless",
      "-u",
      init,
      "-S",
      join(ROOT, "test/editors/neovim.lua"),
    ],
  },
  {
    name: "Emacs",
    configuration: snippet("## Emacs", "elisp"),
    rebuild: snippet("## Commands in any editor", "elisp"),
    file: "init.el",
    command: (init: string) => [
      ...["emacs", "--batch", "-f", "package-initialize"],
      ...["-l", init, "-l", join(ROOT, "test/editors/emacs.el")],
    ],
  },
];

describe.each(EDITORS)("$name, set up as the manual says,", ({ configuration, rebuild, file, command }) => {
  let seen: { definition: string; references: string[]; hover: string };
  const { home, root, env } = new Project();

  beforeAll(async () => {
    const [init, bin, SEEN] = [file, "bin", "seen.json"].map((name) => join(home, name));
    writeFileSync(init, configuration);
    mkdirSync(bin);
    symlinkSync(join(ROOT, "dist/clindex.js"), join(bin, "clindex"));
    const [program, ...args] = command(init);
    const PATH = bin + delimiter + process.env.PATH;
    const run = promisify(execFile)(program, args, {
      cwd: root,
      env: { ...env, PATH, SEEN, REBUILD: rebuild },
      timeout: 150_000,
    });
    run.child.stdin.end();
    await run;
    seen = JSON.parse(readFileSync(SEEN, "utf8"));
  });

  test("goes to a definition in another file", () => {
    expect(seen.definition).toBe("src/geometry.cpp:7:8");
  });

  test("lists every reference, right after the command that rebuilds the index", () => {
    expect(seen.references.sort()).toEqual([
      "include/geometry.h:17:8",
      "src/geometry.cpp:7:8",
      "src/main.cpp:13:35",
      "src/route.cpp:6:24",
    ]);
  });

  test("shows the declaration and its documentation on hover", () => {
    expect(seen.hover).toContain("distance(Point from, Point to)");
    expect(seen.hover).toContain("Measures the straight line between two places.");
  });
});

/** The first block of code in `language` under a heading of the manual. */
function snippet(heading: string, language: string) {
  const section = MANUAL.split(`\n${heading}\n`)[1];
  return section.split(`\n\`\`\`${language}\n`)[1].split("\n```")[0];
}
