import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join, resolve } from "node:path";
import envPaths from "env-paths";
import { unpackDebianSource } from "../../scripts/setup/debian-source.js";
import { debianPackage, program } from "../../scripts/setup/needs.js";
import { provide } from "../../scripts/setup/provide.js";
import { UserError } from "../../server/src/base/problem.js";

export interface Project {
  name: string;
  root: string;
  /** Its `compile_commands.json`. */
  database: string;
  /** For indexes, cached answers and reports, outside the project. */
  workDir: string;
}

export const PROJECTS_DIR = resolve(
  process.env.CLINDEX_PROJECTS_DIR || envPaths("clindex-projects", { suffix: "" }).cache,
);

/** npm runs scripts in the package's folder, wherever it was called. */
export const CALLERS_DIR = process.env.INIT_CWD ?? process.cwd();

const GOOGLETEST = "/usr/src/googletest";

/** Each makes the database last, so one that was interrupted is started again. */
const RECIPES = new Map([
  ["googletest", configureGoogletest],
  ["linux", buildLinux],
  ["binutils", buildBinutils],
  ["fmt", configureFmt],
  ["libgit2", configureLibgit2],
  ["inetutils", buildInetutils],
  ["leveldb", configureLeveldb],
  ["jansson", configureJansson],
  ["ninja", configureNinja],
  ["libuv", configureLibuv],
]);

/** Those that are compared unless others are named. */
export const KNOWN_PROJECTS = ["googletest", "linux"];

/** A project that has a recipe, made on first use, or any folder that has a compilation database. */
export function prepareProject(nameOrPath: string): Project {
  const recipe = RECIPES.get(nameOrPath);
  const folder = recipe ? join(PROJECTS_DIR, nameOrPath) : resolve(CALLERS_DIR, nameOrPath);
  if (recipe && !databaseIn(folder)) {
    console.error(`Preparing ${nameOrPath} in ${folder}.`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    recipe(folder);
  }
  if (!databaseIn(folder)) throw new UserError(`No compile_commands.json in ${folder} or its build folder.`);
  const root = realpathSync(folder);
  const name = basename(root);
  const suffix = recipe ? "" : `-${createHash("sha1").update(root).digest("hex").slice(0, 8)}`;
  const workDir = join(PROJECTS_DIR, "work", name + suffix);
  mkdirSync(workDir, { recursive: true });
  return { name, root, database: databaseIn(root), workDir };
}

function databaseIn(root: string) {
  return [root, join(root, "build")].map((folder) => join(folder, "compile_commands.json")).find(existsSync);
}

function configureGoogletest(root: string) {
  provide([debianPackage("googletest", GOOGLETEST), ...["g++", "make", "cmake"].map(program)]);
  cpSync(GOOGLETEST, root, { recursive: true });
  runCmake(root, "gtest_build_tests=ON", "gmock_build_tests=ON");
}

/** With its tests, which are heavy with templates. Debian builds them against the system's googletest. */
function configureFmt(root: string) {
  provide([debianPackage("googletest", GOOGLETEST), ...["g++", "make", "cmake"].map(program)]);
  unpackDebianSource("fmtlib", root);
  runCmake(root, "FMT_TEST=ON", "FMT_DOC=OFF", "CMAKE_CXX_STANDARD=17");
}

/** The library and its command line. CMake writes the generated headers as it configures. */
function configureLibgit2(root: string) {
  provide([
    debianPackage("zlib1g-dev", "/usr/include/zlib.h"),
    debianPackage("libpcre2-dev", "/usr/include/pcre2.h"),
    debianPackage("libhttp-parser-dev", "/usr/include/http_parser.h"),
    ...["gcc", "make", "cmake", "pkg-config"].map(program),
  ]);
  unpackDebianSource("libgit2", root);
  // Debian removes the bundled libraries.
  const libraries = ["REGEX_BACKEND=pcre2", "USE_HTTP_PARSER=system", "USE_HTTPS=OFF", "USE_NTLMCLIENT=OFF"];
  runCmake(root, "BUILD_TESTS=OFF", ...libraries);
}

/** A small C++ project: the library alone. */
function configureLeveldb(root: string) {
  provide(["g++", "make", "cmake"].map(program));
  unpackDebianSource("leveldb", root);
  runCmake(root, "LEVELDB_BUILD_TESTS=OFF", "LEVELDB_BUILD_BENCHMARKS=OFF");
}

/** A small C project, with its tests. */
function configureJansson(root: string) {
  provide(["gcc", "make", "cmake"].map(program));
  unpackDebianSource("jansson", root);
  runCmake(root, "JANSSON_BUILD_DOCS=OFF");
}

/** C++ with few templates of its own, with its tests. */
function configureNinja(root: string) {
  provide(["g++", "make", "cmake"].map(program));
  unpackDebianSource("ninja-build", root);
  runCmake(root);
  run(join(root, "build"), "make", "-f", "CMakeFiles/ninja.dir/build.make", "build/browse_py.h");
}

/** C, with its tests. Each source is built for a shared and a static library. */
function configureLibuv(root: string) {
  provide(["gcc", "make", "cmake"].map(program));
  unpackDebianSource("libuv1", root);
  runCmake(root);
}

/** Autotools and gnulib: every source begins with `#include <config.h>`, which defines `_GNU_SOURCE`. */
function buildInetutils(root: string) {
  provide([
    debianPackage("libncurses-dev", "/usr/include/curses.h"),
    debianPackage("libreadline-dev", "/usr/include/readline"),
    ...["gcc", "make", "autoconf", "automake", "bison", "bear"].map(program),
  ]);
  unpackDebianSource("inetutils", root);
  // Debian's patches change configure.ac.
  run(root, "autoreconf", "--force", "--install");
  const build = join(root, "build");
  mkdirSync(build);
  run(build, "../configure", "--disable-dependency-tracking", "CFLAGS=-O0");
  recordMake(build);
}

function buildLinux(root: string) {
  const archive = "/usr/src/linux-source-6.1.tar.xz";
  provide([
    debianPackage("linux-source-6.1", archive),
    debianPackage("libelf-dev", "/usr/include/libelf.h"),
    debianPackage("xz-utils", "/usr/bin/xz"),
    ...["gcc", "make", "flex", "bison", "bc", "python3"].map(program),
  ]);
  run(root, "tar", "xf", archive, "--strip-components=1");
  run(root, "make", "tinyconfig");
  run(root, "make", `-j${availableParallelism()}`);
  run(root, "python3", "scripts/clang-tools/gen_compile_commands.py");
}

/** The BFD library for this machine's target, with the libraries that it needs. */
function buildBinutils(root: string) {
  const sources = "/usr/src/binutils";
  provide([
    debianPackage("binutils-source", sources),
    debianPackage("xz-utils", "/usr/bin/xz"),
    ...["gcc", "make", "bear"].map(program),
  ]);
  const archive = readdirSync(sources).find((name) => name.endsWith(".tar.xz"));
  run(root, "tar", "xf", join(sources, archive), "--strip-components=1");
  const build = join(root, "build");
  const make = [`-j${availableParallelism()}`, "MAKEINFO=true"];
  mkdirSync(build);
  run(build, "../configure", "--disable-nls", "--disable-werror", "CFLAGS=-O0");
  // Outside bear, which would record configure's test programs too.
  const parts = ["libiberty", "zlib", "libsframe", "intl", "bfd"];
  run(build, "make", ...make, ...parts.map((part) => `configure-${part}`));
  recordMake(build, "MAKEINFO=true", "all-bfd");
}

function runCmake(root: string, ...settings: string[]) {
  const definitions = ["CMAKE_EXPORT_COMPILE_COMMANDS=ON", ...settings].map((setting) => `-D${setting}`);
  run(root, "cmake", "-S", ".", "-B", "build", ...definitions);
}

function recordMake(build: string, ...args: string[]) {
  run(build, "bear", "--output", "recorded.json", "--", "make", `-j${availableParallelism()}`, ...args);
  renameSync(join(build, "recorded.json"), join(build, "compile_commands.json"));
}

function run(cwd: string, command: string, ...args: string[]) {
  execFileSync(command, args, { cwd, stdio: ["ignore", process.stderr, process.stderr] });
}
