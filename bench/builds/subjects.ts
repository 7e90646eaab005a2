import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unpackDebianSource } from "../../scripts/setup/debian-source.js";
import { debianPackage, program } from "../../scripts/setup/needs.js";
import { provide } from "../../scripts/setup/provide.js";
import { UserError } from "../../server/src/base/problem.js";

const MESON = [
  program("gcc"),
  program("g++"),
  program("meson"),
  debianPackage("ninja-build", "/usr/bin/ninja"),
];
const SDCC_LIBRARY = "/usr/share/sdcc/lib/src";

/** Each fills a folder that does not exist yet. If that has no database, clindex configures it. */
export const SUBJECTS: Record<string, (root: string) => void> = {
  libfuse(root) {
    provide(MESON);
    unpackDebianSource("fuse3", root);
    // Without the option, it asks for udev.
    execFileSync("meson", ["setup", "build", "-Dudevrulesdir=/nowhere"], {
      cwd: root,
      stdio: ["ignore", 2, 2],
    });
  },

  /** A sample, for what the real Meson writes into a database for precompiled headers. */
  "meson-pch"(root) {
    provide(MESON);
    writeFiles(root, {
      "meson.build": `project('p', 'c', 'cpp')
        executable('p', 'a.c', 'b.cpp', c_pch: 'pch/common.h', cpp_pch: 'pch/common.hpp')`,
      "pch/common.h": "#include <stdio.h>",
      "pch/common.hpp": "#include <utility>",
      "a.c": "FILE *out(void) { return stdout; }",
      "b.cpp": "int main() { return std::make_pair(0, 1).first; }",
    });
  },

  /** A sample, since Debian has a compiler for the ESP8266 but no project. */
  xtensa(root) {
    provide([debianPackage("gcc-xtensa-lx106", "/usr/bin/xtensa-lx106-elf-gcc")]);
    writeFiles(root, {
      "clock.c": `#include <stddef.h>
        __attribute__((section(".iram0.text"), noipa)) size_t now(void) {
          size_t n;
          __asm__ volatile("rsr %0, ccount" : "=a"(n) :: "a9");
          return n;
        }`,
    });
    record(root, ["clock.c"], () => [
      "xtensa-lx106-elf-gcc",
      "-mlongcalls",
      "-mtext-section-literals",
      "-Wall",
    ]);
  },

  /** The core and its libraries for a Leonardo, with the flags of its platform.txt and boards.txt. */
  arduino(root) {
    provide([
      debianPackage("gcc-avr", "/usr/bin/avr-gcc"),
      debianPackage("avr-libc", "/usr/lib/avr/include"),
    ]);
    unpackDebianSource("arduino-core-avr", root);
    const folders = [
      "cores/arduino",
      ...readdirSync(join(root, "libraries")).map((name) => `libraries/${name}/src`),
    ];
    const board = [
      "F_CPU=16000000L",
      "ARDUINO=10819",
      "ARDUINO_ARCH_AVR",
      "USB_VID=0x2341",
      "USB_PID=0x8036",
    ];
    const flags = [
      ...["-Os", "-mmcu=atmega32u4", ...board.map((macro) => `-D${macro}`)],
      ...[...folders, "variants/leonardo"].map((folder) => `-I${folder}`),
    ];
    const cxx = ["avr-g++", "-std=gnu++11", "-fpermissive", "-fno-exceptions", "-fno-threadsafe-statics"];
    const sources = folders.flatMap((folder) => sourcesIn(root, folder));
    record(root, sources, (file) => [...(file.endsWith(".c") ? ["avr-gcc", "-std=gnu11"] : cxx), ...flags]);
  },

  /** Those sources of SDCC's library for the 8051 that have its own keywords. */
  sdcc(root) {
    provide([program("sdcc"), debianPackage("sdcc-libraries", SDCC_LIBRARY)]);
    mkdirSync(root);
    const hasKeywords = (name: string) =>
      /\b__(?:asm|at|interrupt|sfr|critical|naked|using|xdata)\b/.test(
        readFileSync(join(SDCC_LIBRARY, name), "latin1"),
      );
    const sources = readdirSync(SDCC_LIBRARY).filter((name) => name.endsWith(".c") && hasKeywords(name));
    for (const name of sources) cpSync(join(SDCC_LIBRARY, name), join(root, name));
    record(root, sources, () => ["sdcc", "-mmcs51", "--model-large", "--std-sdcc11"]);
  },
};

function writeFiles(root: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), `${text}\n`);
  }
}

function sourcesIn(root: string, folder: string): string[] {
  const names = readdirSync(join(root, folder), { recursive: true, encoding: "utf8" });
  return names.filter((name) => /\.c(?:pp)?$/.test(name)).map((name) => join(folder, name));
}

/** Writes a database of the sources that the real compiler accepts, so that any error of ours is a false one. */
function record(root: string, sources: string[], commandFor: (file: string) => string[]): void {
  mkdirSync(join(root, "build"));
  const entries = sources
    .map((file) => ({
      directory: root,
      file,
      arguments: [...commandFor(file), "-S", file, "-o", "build/out.s"],
    }))
    .filter(({ arguments: [compiler, ...args] }) => spawnSync(compiler, args, { cwd: root }).status === 0);
  if (entries.length === 0) throw new UserError(`The compiler accepts none of the sources in ${root}.`);
  writeFileSync(join(root, "build", "compile_commands.json"), JSON.stringify(entries));
}
