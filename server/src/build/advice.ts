import path from "node:path";
import { isFile } from "../base/files/files.js";
import { buildSystemOf } from "./configure.js";

const CONFIGURE = "clindex doctor --configure --trust-workspace";
const CMAKE = "CMake: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON";
const MESON = "Meson: meson setup build";
const MAKE = "Make: make clean && bear -- make";

/** Marker files of each build system, and the command that generates its database. The first match wins. */
const RECIPES: [markers: string[], recipe: string][] = [
  [["CMakeLists.txt"], CMAKE],
  [["meson.build"], MESON],
  [["scripts/clang-tools/gen_compile_commands.py"], "Kbuild: make compile_commands.json"],
  [["build.ninja"], "Ninja: ninja -t compdb > compile_commands.json"],
  [["platformio.ini"], "PlatformIO: pio run -t compiledb"],
  [["GNUmakefile", "Makefile", "makefile"], MAKE],
  [["configure"], "Autotools: ./configure && bear -- make"],
  [["configure.ac"], "Autotools: autoreconf -i && ./configure && bear -- make"],
];

/** The command that generates the database of the project in `root`, after its build system's name and a colon. */
export function databaseRecipe(root: string): string | undefined {
  return RECIPES.find(([markers]) => markers.some((marker) => isFile(path.join(root, marker))))?.[1];
}

/** A few lines of advice on generating a compilation database for the project in `root`. */
export function databaseAdvice(root: string): string {
  const recipes = [databaseRecipe(root) ?? [CMAKE, MESON, MAKE]].flat();
  return [
    "For exact answers, let the build write a compile_commands.json. In the project's folder, run:",
    ...recipes.map((recipe) => `  ${recipe}`),
    ...(buildSystemOf(root)
      ? [`Or let clindex configure it in its cache folder, if you trust it: ${CONFIGURE}`]
      : []),
  ].join("\n");
}
