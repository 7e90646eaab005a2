import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { Command } from "commander";
import { UserError } from "../server/src/base/problem.js";
import { namesIn } from "../server/src/build/llvm/host.js";
import { installedLibclangs } from "../server/src/build/llvm/locate.js";
import { aptLibclangMajors, aptLibclangPackages } from "../server/src/build/llvm/packages.js";
import { ROOT } from "./root.js";
import { debianPackage } from "./setup/needs.js";
import { provide } from "./setup/provide.js";
import { runScript } from "./setup/run-script.js";
import { installFromConda } from "./setup/tools.js";

const NAVIGATION_TESTS = [
  ...["names-c", "names-cpp", "macros", "indirect", "which-definition", "overrides", "includes", "unnamed"],
  ...["made-members", "guesses", "ranges", "structure", "call-graph", "assembly", "cuda"],
  ...["pointers", "unnamed-calls", "objective-c"],
]
  .map((name) => `test/features/${name}.test.ts`)
  .concat("test/engine/modules.test.ts");

const program = new Command("npm run test:libclangs --")
  .description(
    "Runs the navigation tests on other versions of libclang, which it installs from Debian or conda-forge.",
  )
  .argument("[tests...]", "files or folders, in place of the navigation tests")
  .option("--versions <majors>", "separated by commas", "19,23")
  .parse();

await runScript(async () => {
  const versions = program.opts<{ versions: string }>().versions;
  if (!/^\d+(?:,\d+)*$/.test(versions))
    throw new UserError(`--versions takes numbers such as 19,23, not "${versions}".`);
  const tests = program.args.length > 0 ? program.args : NAVIGATION_TESTS;
  for (const major of versions.split(",").map(Number)) {
    const library = await provideLibclang(major);
    console.error(`Testing with ${library}.`);
    const { status } = spawnSync(
      process.execPath,
      [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", ...tests],
      {
        cwd: ROOT,
        env: { ...process.env, CLINDEX_LIBCLANG: library },
        stdio: "inherit",
      },
    );
    if (status !== 0) process.exitCode = 1;
  }
});

/** With the clang program of the same version, which builds modules. */
async function provideLibclang(major: number): Promise<string> {
  if (aptLibclangMajors().includes(major)) {
    const installed = (): string | undefined =>
      installedLibclangs().find((one) => one.major === major && one.resourceDir)?.path;
    provide([
      {
        name: `libclang ${major}`,
        isMet: () => installed() !== undefined,
        packages: () => aptLibclangPackages(major),
      },
      debianPackage(`clang-${major}`, `/usr/bin/clang-${major}`),
    ]);
    return installed()!;
  }
  const folder = join(
    await installFromConda(`libclang-${major}`, [`libclang13=${major}`, `clang-${major}`]),
    "lib",
  );
  return join(
    folder,
    namesIn(folder).find((name) => /^libclang\.(?:so\.13|13\.dylib)$/.test(name))!,
  );
}
