import path from "node:path";
import { isFile } from "../base/files/files.js";

const CMAKE = "CMake: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON";
const MESON = "Meson: meson setup build";
const MAKE = "Make: make clean && bear -- make";

/** Files that mark a build system, with the way to get a database from it. The first match wins. */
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

/** How to get a real database for the project in `root`, in a few lines. */
export function databaseAdvice(root: string): string {
  const suited = RECIPES.find(([markers]) => markers.some((marker) => isFile(path.join(root, marker))));
  const recipes = suited ? [suited[1]] : [CMAKE, MESON, MAKE];
  return [
    "For exact answers, let the build write a compile_commands.json. In the project's folder, run:",
    ...recipes.map((recipe) => `  ${recipe}`),
  ].join("\n");
}
