import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { hasProgram, namesIn } from "../../server/src/build/llvm/host.js";
import { OLDEST_MAJOR } from "../../server/src/build/llvm/installation.js";
import { installedLibclangs } from "../../server/src/build/llvm/locate.js";
import {
  aptLibclangMajors,
  aptLibclangPackages,
  libclangPackages,
  PREFERRED_MAJOR,
} from "../../server/src/build/llvm/packages.js";
import type { Need } from "./provide.js";

const libclang: Need = {
  name: "libclang",
  isMet: () => hasLibclang((major) => major >= OLDEST_MAJOR),
  packages: libclangPackages,
};

const currentLibclang: Need = {
  name: `libclang ${PREFERRED_MAJOR}`,
  isMet: () => hasLibclang((major) => major >= PREFERRED_MAJOR),
  packages: (manager) => (manager.program === "apt-get" ? libclangPackages(manager) : []),
  optional: true,
};

const oldestLibclang: Need = {
  name: `libclang ${OLDEST_MAJOR}`,
  isMet: () => hasLibclang((major) => major === OLDEST_MAJOR),
  packages: () => (aptLibclangMajors().includes(OLDEST_MAJOR) ? aptLibclangPackages(OLDEST_MAJOR) : []),
  optional: true,
};

/** Each of these packages also installs the C and C++ standard headers. */
const compilerPackages = byManager({
  "apt-get": "g++",
  apk: "g++",
  pacman: "gcc",
  brew: "",
  other: "gcc-c++",
});

const standardHeaders: Need = {
  name: "the C and C++ standard headers",
  // Elsewhere they come with Xcode or Visual Studio.
  isMet: () =>
    process.platform !== "linux" ||
    (existsSync("/usr/include/stdio.h") && namesIn("/usr/include/c++").length > 0) ||
    hasProgram("g++"),
  packages: compilerPackages,
};

const gcc: Need = {
  name: "gcc and g++",
  isMet: () => hasProgram("gcc") && hasProgram("g++"),
  packages: compilerPackages,
};

const armCompiler: Need = {
  name: "arm-none-eabi-gcc with newlib",
  isMet: () =>
    spawnSync("arm-none-eabi-gcc", ["-E", "-xc", "-"], { input: "#include <newlib.h>" }).status === 0,
  packages: byManager({
    "apt-get": "gcc-arm-none-eabi libnewlib-arm-none-eabi",
    dnf: "arm-none-eabi-gcc-cs arm-none-eabi-newlib",
    pacman: "arm-none-eabi-gcc arm-none-eabi-newlib",
    apk: "gcc-arm-none-eabi newlib-arm-none-eabi",
    other: "",
  }),
  optional: !hasProgram("apt-get"),
};

export const TO_RUN: Need[] = [libclang, standardHeaders];

export const TO_TEST: Need[] = [
  ...TO_RUN,
  ...(hasProgram("apt-get") ? [currentLibclang, oldestLibclang] : []),
  gcc,
  program("make"),
  program("cmake"),
  { ...program("bear"), optional: process.platform === "win32" },
  armCompiler,
  ...(hasProgram("apt-get")
    ? [
        debianPackage(`clang-${PREFERRED_MAJOR}`, `/usr/bin/clang-${PREFERRED_MAJOR}`),
        debianPackage(`clang-format-${PREFERRED_MAJOR}`, `/usr/bin/clang-format-${PREFERRED_MAJOR}`),
        debianPackage(`clang-tidy-${PREFERRED_MAJOR}`, `/usr/bin/clang-tidy-${PREFERRED_MAJOR}`),
        debianPackage(`clang-tools-${PREFERRED_MAJOR}`, `/usr/bin/clang-extdef-mapping-${PREFERRED_MAJOR}`),
      ]
    : []),
];

/** A program whose package has the same name everywhere. */
export function program(name: string): Need {
  return { name, isMet: () => hasProgram(name), packages: byManager({ other: name }) };
}

/** A Debian package, detected by a file that it installs. */
export function debianPackage(name: string, file: string): Need {
  return { name, isMet: () => existsSync(file), packages: byManager({ "apt-get": name, other: "" }) };
}

function byManager(names: Record<string, string>): Need["packages"] {
  // winget's package names differ from the Unix ones.
  return ({ program }) =>
    program === "winget" ? [] : (names[program] ?? names.other ?? "").split(" ").filter(Boolean);
}

function hasLibclang(suits: (major: number) => boolean): boolean {
  return installedLibclangs().some(({ major, resourceDir }) => resourceDir && major && suits(major));
}
