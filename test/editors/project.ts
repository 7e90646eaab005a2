import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/root.js";
import { Fixture } from "../support/fixture.js";

interface Setup {
  vscode: string;
  playwright: string;
  vsix: string;
  /** Removed after the run. */
  folder: string;
  screenshots?: string;
}

if (!process.env.CLINDEX_EDITOR_TESTS) throw new Error("Run these tests with `npm run test:editors`.");
export const SETUP: Setup = JSON.parse(process.env.CLINDEX_EDITOR_TESTS);

export const EXAMPLE_COMMANDS = ["geometry", "route", "main"].map(
  (name) => `c++ -std=c++17 -Iinclude -c src/${name}.cpp`,
);

/** A copy of the example project, in a home folder of its own. */
export class Project extends Fixture {
  constructor() {
    super({}, { folder: "walks", keepIn: SETUP.folder });
    cpSync(join(ROOT, "example"), this.root, { recursive: true });
    this.run("git", "init", "--quiet");
    this.writeDatabase(EXAMPLE_COMMANDS, "build");
  }

  /** For an editor, which then sees nothing of the user's own set-up. */
  get env() {
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(?:XDG_|VSCODE_|VITEST|NODE_ENV)/.test(name),
    );
    const own = { HOME: this.home, TMPDIR: SETUP.folder, CLINDEX_CACHE_DIR: this.cache };
    return { ...Object.fromEntries(inherited), ...own };
  }
}
