import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../../scripts/root.js";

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

const SOURCES = ["src/geometry.cpp", "src/route.cpp", "src/main.cpp"];

/** A copy of the example project, in a home folder of its own. */
export class Project {
  readonly home = realpathSync(mkdtempSync(join(SETUP.folder, "home-")));
  readonly root = join(this.home, "walks");

  constructor() {
    cpSync(join(ROOT, "example"), this.root, { recursive: true });
    execFileSync("git", ["init", "--quiet"], { cwd: this.root });
    this.writeDatabase("build", []);
  }

  /** For an editor, which then sees nothing of the user's own set-up. */
  get env() {
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(?:XDG_|VSCODE_|VITEST|NODE_ENV)/.test(name),
    );
    const own = { HOME: this.home, TMPDIR: SETUP.folder, CLINDEX_CACHE_DIR: join(this.home, "cache") };
    return { ...Object.fromEntries(inherited), ...own };
  }

  write(name: string, text: string, mode?: number) {
    const path = join(this.root, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode });
    return path;
  }

  /** The example's sources, and `more` commands that each end in their file. */
  writeDatabase(folder: string, more: string[]) {
    const commands = [...SOURCES.map((file) => `c++ -std=c++17 -Iinclude -c ${file}`), ...more];
    const entries = commands.map((command) => ({
      directory: this.root,
      command,
      file: command.split(" ").at(-1),
    }));
    this.write(`${folder}/compile_commands.json`, JSON.stringify(entries));
  }
}
