// The vendors' compilers are named but need not be installed. `npm run check:builds` uses the real ones that Debian has.
import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { afterAll, beforeAll, expect, test } from "vitest";
import { listDiagnostics } from "../../server/src/engine/passes/diagnostics.js";
import { Project } from "../../server/src/engine/project/project.js";
import { Workspace } from "../../server/src/engine/workspace.js";
import { indexed } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const GCC_HEADERS = execFileSync("gcc", ["-print-file-name=include"], { encoding: "utf8" }).trim();
const X86_HEADERS = "#ifdef __x86_64__\n#include <quadmath.h>\n#include <xmmintrin.h>\n#endif";

/** By file: its command, and a text that its compiler accepts. */
const CASES: Record<string, [command: string, text: string]> = {
  "avr.c": [
    "avr-gcc -mmcu=atmega328p -Wall",
    `#include <stddef.h>
     const char text[] __attribute__((__progmem__)) = "a";
     const __flash char *flash; const __memx char *any; __uint24 wide;
     _Static_assert(sizeof(size_t) == 2, "");
     _Accum gain = 1.5k;
     __attribute__((naked, section(".init3"))) void early(void) { wide = 1; }
     __attribute__((OS_main)) int main(void) { __builtin_avr_delay_cycles(2); any = flash; return 0; }`,
  ],
  "msp.c": [
    "msp430-elf-gcc -mmcu=msp430g2553",
    `#include <stdarg.h>
     #include <stddef.h>
     size_t count __attribute__((persistent));
     unsigned __int20 address;
     __attribute__((interrupt("port1"))) void press(void) { count++; }
     __attribute__((interrupt(2), wakeup)) void tick(void) { __delay_cycles(1); }`,
  ],
  "xtensa.c": [
    "xtensa-esp32-elf-gcc -mlongcalls -Wall",
    `unsigned now(void) { unsigned n; __asm__ volatile("rsr %0, ccount" : "=a"(n)); return n; }
     void set(unsigned n) { register unsigned r __asm__("b0") = n; __asm__("wsr %0, ps" :: "a"(r) : "sar"); }`,
  ],
  "iar.c": [
    "iar/bin/iccarm --cpu Cortex-M4 --fpu=VFPv4_sp -e --diag_suppress Pa050 -f iar.xcl --preinclude first.h -o a.o",
    `#include <stdint.h>
     #include <vendor.h>
     #if !defined __ICCARM__ || defined __GNUC__ || !__ARMVFP__ || __CORE__ != __ARM7EM__ || FROM_FILE != FIRST
     #error identity
     #endif
     #define REGISTER(name, address) __no_init volatile uint32_t name @ address
     REGISTER(control, 0x40000000 + 4);
     __root const int version @ ".version" = 2;
     __weak __ramfunc uint32_t fast(void) { __no_operation(); return control + version + length("a"); }`,
  ],
  "iar8.c": [
    "icc8051 --core plain",
    `_Static_assert(__ICC8051__ && sizeof(int) == 2, "");
     __no_init volatile union { unsigned char P3; struct { unsigned char on : 1; } P3_bit; } @ 0x20;
     #pragma vector = 3
     __interrupt void tick(void) { static __xdata char n; P3 = n++; P3_bit.on = 1; }`,
  ],
  "keil.c": [
    "armcc --cpu=Cortex-M3 --c99 --apcs=interwork --via=keil.via",
    `#if !defined __CC_ARM || __ARMCC_VERSION > 6000000 || !defined __TARGET_ARCH_7_M || !FROM_FILE
     #error identity
     #endif
     typedef __packed struct { char a; int b; } Packet;
     __align(8) static char stack[64];
     int __svc(1) call(int n);
     __asm int swap(int value) {
         rev16 r0, r0 ; it's swapped
         bx lr
     }
     __irq void tick(void) { register int mask __asm("primask"); __asm { nop } __nop(); __wfi(); stack[0] = swap(mask); }`,
  ],
  "keil6.c": [
    "armclang --target=arm-arm-none-eabi -mcpu=cortex-m4",
    '_Static_assert(__ARMCC_VERSION > 6000000, "");',
  ],
  "c51.c": [
    "C51.exe 'DEFINE(A, B=2)' 'INCDIR(iar/inc/c)'",
    `sfr P2 = 0xA0;
     sbit led = P2^0;
     unsigned char xdata buffer[B] _at_ 0x100;
     void tick(void) interrupt 1 using 2 { bit on = __C51__ > A; led = on; buffer[0] = P2; }`,
  ],
  "sdcc.c": [
    "sdcc -mmcs51 --model-large --std-c99 --code-size 0x2000",
    `#include "ports.h"
     #if !defined __SDCC_mcs51 || !defined __SDCC_MODEL_LARGE || defined __GNUC__
     #error identity
     #endif
     __sfr __at(0x90) P1;
     __xdata unsigned char buffer[sizeof(int) == 2 ? 1 : -1];
     void one(void) __interrupt(1) __using(1) { __critical { P1 = buffer[0]; } }
     void two(void) __interrupt TIMER __naked {
       LED = 1; PORT = 2; PAUSE;
       __asm
         mov a, #1 ; it's one
         reti
       __endasm;
     }`,
  ],
  "own.c": [
    "gcc",
    `${X86_HEADERS}
     #include <stdatomic.h>
     #include <omp.h>
     atomic_int count;
     __attribute__((noipa)) int next(void) { return atomic_fetch_add(&count, omp_get_thread_num()); }`,
  ],
  "named.c": [
    `gcc -isystem ${GCC_HEADERS}`,
    `${X86_HEADERS}\n#include <stdatomic.h>\nint f(atomic_int *n) { return atomic_load(n); }`,
  ],
  "bare.c": [`gcc -nostdinc -isystem ${GCC_HEADERS}`, "#include <stdarg.h>\n#include <stddef.h>\nsize_t n;"],
  "nested.c": [
    "gcc -Wall",
    `struct point { int x; };
     int scale(int n);
     int apply(int (*f)(int));
     int outer(int base) {
       auto struct point *pick(void);
       struct point origin = { 1 };
       int add(int step) { struct point p = { step }; return scale(base) + step + p.x; }
       struct point *pick(void) { return &origin; }
       int sum = add(1) + pick()->x;
       int (*half)(int) = ({ int body(int n) { return n / 2; } body; });
       return half(sum) + apply(add) + apply(({ int twice(int n) { return 2 * n; } twice; }));
     }
     int other(void) { int add(int a, int b) { return a + b; } return add(1, 2); }`,
  ],
};

const HEADERS = {
  "iar.xcl": "-DFROM_FILE=1",
  "keil.via": "-D FROM_FILE",
  "first.h": "#define FIRST 1\n",
  "iar/bin/iccarm": "",
  "iar/inc/c/vendor.h":
    "__intrinsic __nounwind __SIZE_T_TYPE__ length(const char *);\n__unheard_of int f(void);\n",
  "ports.h": `#define TIMER 3
     __sbit __at 0x80+1 LED;
     __xdata __at 0xE600 volatile char PORT;
     #define PAUSE __asm \\
       nop \\
       __endasm\n`,
};

let fixture: Fixture;
let project: Project;
let workspace: Workspace;

beforeAll(async () => {
  const sources = Object.fromEntries(Object.entries(CASES).map(([name, [, text]]) => [name, `${text}\n`]));
  fixture = new Fixture({ ...HEADERS, ...sources }, { keepIn: tmpdir() });
  for (const [name, text] of Object.entries({ ...HEADERS, ...sources }))
    fixture.texts.set(fixture.path(name), text);
  fixture.writeDatabase(Object.entries(CASES).map(([name, [command]]) => `${command} -c ${name}`));
  process.env.CLINDEX_CACHE_DIR = fixture.cache;
  project = new Project(fixture.root, { settings: { jobs: 1 } });
  workspace = new Workspace([project]);
  project.load();
  await indexed(project);
});

afterAll(async () => {
  await project.stop();
  fixture.dispose();
});

async function messagesIn(name: string, text: string) {
  project.openDocument(fixture.path(name), text);
  project.changeDocument(fixture.path(name), text);
  return (await workspace.diagnostics(fixture.path(name))).map(({ message }) => message);
}

async function definitionOf(text: string, name: string) {
  return (await workspace.definition(fixture.find(text, name))).value.map(({ path, range }) => ({
    path,
    position: range.start,
  }));
}

test("no unit is indexed with an error", async () => {
  const { cache } = await project.engine();
  expect(cache.store.units().map(({ firstError, failure }) => firstError ?? failure ?? "")).toEqual(
    Object.keys(CASES).map(() => ""),
  );
});

test("the list of the build's diagnostics has none about the flags of a stand-in", async () => {
  expect(await listDiagnostics(project, [], { onWarning: () => {} })).toEqual([]);
});

const LEADS = [
  ["sdcc.c", "^LED = 1", "^LED;", "ports.h"],
  ["sdcc.c", "__interrupt ^TIMER", "^TIMER", "ports.h"],
  ["sdcc.c", "^P1 = ", "^P1;"],
  ["iar.c", "return ^control", "(^control"],
  ["iar8.c", "^P3_bit.on", "^P3_bit;"],
  ["avr.c", "^wide = 1", "^wide;"],
  ["keil.c", "= ^swap", "int ^swap"],
  ["c51.c", "^led = on", "sbit ^led"],
  ["xtensa.c", '"=a"(^n)', "unsigned ^n;"],
  ["nested.c", "return ^scale", "int ^scale"],
  ["nested.c", "scale(^base)", "int ^base"],
  ["nested.c", "+ ^step", "int ^step"],
  ["nested.c", "p.^x", "int ^x"],
  ["nested.c", "&^origin", "point ^origin"],
  ["nested.c", "= ^add(1)", "int ^add(int step"],
  ["nested.c", "apply(^add)", "int ^add(int step"],
  ["nested.c", "return ^add(1, 2)", "int ^add(int a"],
];

async function checkLead(name: string, use: string, definition: string, home = name) {
  expect(await definitionOf(use, name)).toEqual([fixture.find(definition, home)]);
}

test.each(LEADS)("in %s, %s leads to %s", checkLead);

test.each(Object.keys(CASES))(
  "%s shows no diagnostic but for a real mistake, and navigates when edited",
  async (name) => {
    const text = `${CASES[name][1]}\n`;
    expect(await messagesIn(name, text)).toEqual([]);
    const mistaken = `${text}int wrong(void) { return absent; }\n`;
    expect(await messagesIn(name, mistaken)).toEqual(["use of undeclared identifier 'absent'"]);
    for (const [file, use, definition, home] of LEADS)
      if (file === name) await checkLead(name, use, definition, home);
  },
);

test.each([
  ["own.c", "int a __attribute__((progmen));", /^unknown attribute 'progmen'/],
  ["own.c", 'void f(int n) { __asm__("" : "=@"(n)); }', /^invalid output constraint/],
  ["nested.c", "void f(void) {\nvoid g(void) {}\n", /^function definition is not allowed/],
  ["nested.c", "int f(void) { int g(void) { return 1; } return g() + absent; }", /'absent'/],
])("what GCC refuses too is still shown in %s: %j", async (name, text, message) => {
  expect((await messagesIn(name, text))[0]).toMatch(message);
});
