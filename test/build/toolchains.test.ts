import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test, vi } from "vitest";
import { diagnosticsOf, entry, messagesOf, Project } from "./project.js";

function projectWith(file: string, command: string, source: string): Project {
  return new Project({ [file]: source, "compile_commands.json": [entry(file, `${command} -c ${file}`)] });
}

/** The real compiler accepts the source, and libclang finds nothing against it either. */
async function checkAgreement(file: string, command: string, source: string): Promise<void> {
  const project = projectWith(file, command, source);
  project.run("sh", "-c", `${command} -fsyntax-only ${file}`);
  const build = await project.load();
  expect(build.problems).toEqual([]);
  expect(diagnosticsOf(build.commands)).toEqual([]);
}

test("the ARM compiler gives its target, newlib, macros and type sizes", () =>
  checkAgreement(
    "a.c",
    "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mthumb-interwork -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Wall -Werror",
    `#include <inttypes.h>
     #include <limits.h>
     #include <math.h>
     #include <reent.h>
     #include <stdatomic.h>
     #include <stdio.h>
     #if !defined __NEWLIB__ || !defined __ARM_ARCH_7EM__ || !defined __USES_INITFINI__ || defined __linux__
     #error wrong macros
     #endif
     enum small { ONE };
     _Static_assert(sizeof(void *) == 4 && sizeof(enum small) == 1 && (char)-1 > 0, "sizes");
     _Static_assert(_Generic((uint32_t)0, unsigned long: 1, default: 0), "GCC's uint32_t");
     void show(uint32_t n) { printf("%" PRIu32, n); __asm__ volatile("mov r0, r0" ::: "r0"); }`,
  ));

test("nano.specs chooses newlib's small variant", () =>
  checkAgreement(
    "a.c",
    "arm-none-eabi-gcc -mcpu=cortex-m0 --specs=nano.specs",
    "#include <stdio.h>\n#ifndef _NANO_FORMATTED_IO\n#error full newlib\n#endif\n",
  ));

test("the ARM compiler's C++ parses", () =>
  checkAgreement(
    "a.cpp",
    "arm-none-eabi-g++ -mcpu=cortex-m3 -fno-exceptions",
    "#include <stdint.h>\n#include <stdlib.h>\nvoid *operator new(size_t);\nvoid f(int) {}\nvoid f(int32_t) {}\n",
  ));

test("the host's GCC keeps its default standard and its library, with clang's built-in headers", async () => {
  const standard = execFileSync("g++", ["-E", "-P", "-xc++", "-"], {
    input: "__cplusplus",
    encoding: "utf8",
  });
  const source = `#include <cstdlib>\n#include <vector>\nstatic_assert(__cplusplus == ${standard}, "");\n`;
  const project = projectWith("a.cpp", "g++", source);
  const { commands } = await project.load();
  expect(commands[0]!.arguments.join(" ")).not.toMatch(/__GNUC__|--target|(?:-I|-isystem )\S*lib\/gcc/);
  expect(diagnosticsOf(commands)).toEqual([]);
});

test("GCC's own flags and warnings draw no complaint", () =>
  checkAgreement(
    "a.c",
    "gcc -O2 -Werror -Wlogical-op -Wno-maybe-uninitialized -fconserve-stack -fno-ipa-sra -fno-var-tracking-assignments",
    "#include <stdio.h>\n#ifndef __OPTIMIZE__\n#error lost -O2\n#endif\n",
  ));

test("an absent cross compiler still gives its target", async () => {
  const source = '#include <stdint.h>\n_Static_assert(sizeof(void *) == 4, "");\nuint32_t x = __XTENSA__;\n';
  const build = await projectWith(
    "a.c",
    "/opt/esp/xtensa-esp32-elf-gcc -mlongcalls -mabi=call0",
    source,
  ).load();
  expect(messagesOf(build)).toContain("/opt/esp/xtensa-esp32-elf-gcc is not installed");
  expect(diagnosticsOf(build.commands)).toEqual([]);
});

test("a compiler at another machine's path is found here by its name", async () => {
  const build = await projectWith("a.c", "/opt/arm/bin/arm-none-eabi-gcc", "").load();
  expect(build.problems).toEqual([]);
  expect(build.commands[0]!.arguments).toContain("--target=arm-none-eabi");
});

test("without a database, the system's compiler gives its headers, as it does the SDK on macOS", async () => {
  const tools = new Project({
    "sdk/system.h": "",
    "bin/cc": '#!/bin/sh\nexec gcc -idirafter $ROOT/sdk "$@"\n',
  });
  vi.stubEnv("PATH", `${tools.path("bin")}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const project = new Project({ "a.c": "#include <system.h>\n#include <stdio.h>\n" });
  const build = await project.load();
  expect(build.problems).toEqual([]);
  expect(
    diagnosticsOf([...build.commands, { ...build.borrow(project.path("new.c")), file: project.path("a.c") }]),
  ).toEqual([]);
});

test("a compiler that fails is named with its error", async () => {
  const tools = new Project({ gcc: "#!/bin/sh\necho 'gcc: error: no licence' >&2\nexit 1\n" });
  const build = await projectWith("a.c", tools.path("gcc"), "").load();
  expect(messagesOf(build)).toMatch(/gcc could not be asked .*: no licence/);
  expect(build.commands).toHaveLength(1);
});
