/** A kind of generated source. `$0` in its text marks the names that requests are made at. */
export interface Shape {
  name: string;
  /** The file that is opened. A header gets a source that includes it. */
  file: string;
  /** The number of items at 1×. */
  size: number;
  text: (count: number) => string;
  /** Other files of the project, by name. */
  others?: (count: number) => Record<string, string>;
  flags?: string[];
  encoding?: "utf-8";
}

const each = (count: number, item: (at: number) => string, separator = "\n") =>
  Array.from({ length: count }, (_, at) => item(at)).join(separator);

const oneLine = (filler: string) => (count: number) => `
int counter;
int $0sum(void) { return ${each(count / 50, () => `take(${each(50, () => `${filler}counter`, " + ")})`, " + ")} + take($0counter); }`;

const registers = (count: number) =>
  each(
    count / 4,
    (at) => `
/** Register ${at}. */
typedef struct { volatile unsigned enable : 1, mode : 3; volatile unsigned : 4; } REG${at}_Type;
#define REG${at}_BASE (PERIPHERAL_BASE + ${4 * at}u) /*!< Address */
#define REG${at} ((REG${at}_Type *) REG${at}_BASE)
#define REG${at}_MODE_Pos 1u
#define REG${at}_MODE_Msk (7u << REG${at}_MODE_Pos)`,
  );

export const SHAPES: Shape[] = [
  {
    name: "enum",
    file: "shape.c",
    size: 2000,
    text: (count) => `
enum $0code {
${each(count, (at) => `  CODE_${at}, /* Code ${at}. */`)}
};
int $0last(void) { return take($0CODE_${count - 1}); }`,
  },
  {
    name: "x-macro",
    file: "shape.c",
    size: 500,
    text: (count) => `
#define $0COLORS($0X) \\
${each(count, (at) => `  X(color${at}, ${at}) \\`)}
  X($0last, -1)
#define AS_ENUM(name, value) COLOR_##name = value,
#define AS_FUNCTION(name, value) int get_##name(void) { return take(COLOR_##name); }
#define AS_FIELD(name, value) int name;
enum color { $0COLORS($0AS_ENUM) };
struct palette { COLORS(AS_FIELD) };
COLORS(AS_FUNCTION)
int pick(struct palette *all) { return $0take($0COLOR_last) + $0get_last() + all->$0last; }`,
  },
  {
    name: "x-file",
    file: "shape.c",
    size: 1000,
    others: (count) => ({ "list.def": each(count, (at) => `OP(op${at}, ${at})`) + "\n" }),
    text: (count) => `
#define $0OP(name, value) OP_##name = value,
enum op {
#include "list.def"
};
#undef OP
#define OP(name, value) case OP_##name: return take(value);
int $0run(enum op op) {
  switch (op) {
#include "list.def"
  }
  return take($0OP_op${count - 1});
}`,
  },
  {
    name: "macro-calls",
    file: "shape.c",
    size: 1000,
    text: (count) => `
int total;
#define CHECK(value) do { int $0held = (value); if (!held) take($0total); } while (0)
#define $0CASE(name) void test_##name(void)
${each(count, (at) => `CASE(n${at}) { CHECK(total + ${at}); }`)}
CASE(last) { $0CHECK($0total); }`,
  },
  {
    name: "macro-argument",
    file: "shape.c",
    size: 1000,
    text: (count) => `
int total;
#define BLOCK(name, ...) void run_##name(void) { __VA_ARGS__ }
$0BLOCK(all,
${each(count, (at) => `  total += take(${at});`)}
  take($0total);
)`,
  },
  { name: "one-line", file: "shape.c", size: 2000, text: oneLine("") },
  { name: "one-line-wide", file: "shape.c", size: 2000, text: oneLine("/*é😀*/") },
  { name: "one-line-utf-8", file: "shape.c", size: 2000, text: oneLine("/*é😀*/"), encoding: "utf-8" },
  {
    name: "minified",
    file: "shape.c",
    size: 1000,
    encoding: "utf-8",
    text: (count) =>
      `${each(count, (at) => `int é${at}(int a){return take(a);}`, "")}int $0last(void){return $0take(0);}`,
  },
  {
    name: "registers",
    file: "shape.h",
    size: 2000,
    text: (count) => `
#define $0PERIPHERAL_BASE 0x40000000u
${registers(count)}
static inline int $0mode(void) { return take($0REG0->$0mode & REG0_MODE_Msk); }`,
  },
  {
    name: "register-uses",
    file: "shape.c",
    size: 2000,
    others: (count) => ({ "registers.h": `#define PERIPHERAL_BASE 0x40000000u\n${registers(count)}\n` }),
    text: (count) => `#include "registers.h"
void $0reset(void) {
${each(count / 4, (at) => `  REG${at}->mode = REG${at}_MODE_Msk;`)}
  take($0REG0->$0mode);
}`,
  },
  {
    name: "locals",
    file: "shape.c",
    size: 1200,
    text: (count) => `
int $0run(int $0seed) {
${each(count, (at) => `  int v${at} = ${at ? `v${at - 1}` : "0"} + seed;`)}
  return take($0v${count - 1});
}`,
  },
  {
    name: "locals-c++",
    file: "shape.cpp",
    size: 1200,
    text: (count) => `
#define LIMIT 7
struct Box { int size; bool operator==(const Box &) const = default; };
int $0run(Box $0box) {
${each(count, (at) => `  auto v${at} = box == Box{${at}} ? take(LIMIT) : box.size < ${at};`)}
  return take($0v${count - 1} + $0LIMIT);
}`,
  },
  {
    name: "labels",
    file: "shape.c",
    size: 1000,
    text: (count) => `
int $0run(int state) {
${each(count, (at) => `s${at}: if (take(state)) goto s${(at * 7) % count}; else goto done;`)}
$0done: return take($0state);
}`,
  },
  {
    name: "class",
    file: "shape.cpp",
    size: 1000,
    text: (count) => `
class $0Big {
 public:
${each(count, (at) => `  /// Field ${at}.\n  int field${at} = 0;\n  virtual int get${at}() const { return field${at}; }`)}
};
int use($0Big &$0big) { return take(big.$0field0) + big.$0get0(); }`,
  },
  {
    name: "class-template",
    file: "shape.cpp",
    size: 500,
    text: (count) => `
template <class $0T> struct $0Big {
${each(count, (at) => `  T field${at};\n  int get${at}(T other) { return field${at}.size + other.size; }`)}
};
struct Item { int $0size; };
int $0use(Big<Item> &big) {
${each(count, (at) => `  big.get${at}(big.field${at});`)}
  return take(big.$0field0.size);
}`,
  },
  {
    name: "subclasses",
    file: "shape.cpp",
    size: 500,
    text: (count) => `
struct $0Node { virtual int $0visit(int depth) = 0; };
${each(count, (at) => `struct Node${at} : Node { int visit(int depth) override { return depth; } };`)}
int walk(Node0 &node) { return node.$0visit(1); }`,
  },
  {
    name: "overloads",
    file: "shape.cpp",
    size: 300,
    text: (count) => `
${each(count, (at) => `struct Tag${at} {};\n/// Overload ${at}.\nint handle(Tag${at} tag, int value);`)}
template <class T> int $0relay(T tag) { return $0handle(tag, 1); }
int use(Tag0 tag) { return $0handle($0tag, 2) + relay(tag); }`,
  },
  {
    name: "initialiser",
    file: "shape.c",
    size: 2000,
    text: (count) => `
struct $0entry { int code; int (*$0handler)(int); };
${each(count / 10, (at) => `int handle${at}(int code);`)}
struct entry $0table[] = {
${each(count, (at) => (at % 2 ? `  { ${at}, handle${Math.floor(at / 10)} },` : `  { .code = ${at}, .handler = take },`))}
};
int (*$0handlers[])(int) = { ${each(count, (at) => `handle${Math.floor(at / 10)}`, ", ")} };
int run(void) { return $0take(table[0].$0code); }`,
  },
  {
    name: "data",
    file: "shape.c",
    size: 20_000,
    text: (count) => `
const unsigned char $0image[] = {
${each(count / 20, (row) => each(20, (at) => `${(row + at) % 256},`, " "))}
};
int first(void) { return take($0image[0]); }`,
  },
  {
    name: "switch",
    file: "shape.c",
    size: 1000,
    text: (count) => `
${each(count, (at) => `#define CODE_${at} ${at}`)}
int $0run(int code) {
  int result = 0;
  switch (code) {
${each(count, (at) => `  case CODE_${at}: {\n    int next = take(code);\n    result += next;\n    break;\n  }`)}
  }
  return $0take($0result + $0CODE_0);
}`,
  },
  {
    name: "functions",
    file: "shape.c",
    size: 1000,
    text: (count) => `
${each(count, (at) => `/** Step ${at}. */\nstatic int step${at}(int value) {\n  return take(value);\n}`)}
int $0run(int value) {
${each(count, (at) => `  value += step${at}(value);`)}
  return $0take($0value);
}`,
  },
  {
    name: "declarators",
    file: "shape.c",
    size: 1000,
    text: (count) => `
int ${each(count, (at) => `v${at} = ${at}`, ",\n  ")}, $0last;
${each(count, (at) => `__attribute__((weak)) void handler${at}(void) {}`)}
int $0run(void) { return take($0last); }`,
  },
  {
    name: "extern-c",
    file: "shape.cpp",
    size: 1000,
    text: (count) => `
#define API
extern "C" {
${each(count, (at) => `API int call${at}(int value) { if (value) goto done; take(value); done: return 0; }`)}
int $0run(void) { return $0call0(1); }
}`,
  },
  {
    name: "includes",
    file: "shape.c",
    size: 200,
    others: (count) =>
      Object.fromEntries(
        Array.from({ length: count }, (_, at) => [
          `part${at}.h`,
          `#include "base.h"\nint part${at}(void);\nint take(int);\n`,
        ]),
      ),
    text: (count) => `${each(count, (at) => `#include "part${at}.h"`)}
int $0run(void) { return $0take($0part0()); }`,
  },
  {
    name: "nesting",
    file: "shape.cpp",
    size: 100,
    flags: ["-fbracket-depth=100000"],
    text: (count) => `
${each(count / 10, (at) => `namespace n${at} {`)}
int $0run(int seed) {
${each(count, (at) => `if (int v${at} = take(seed)) {`)}
return take(${"(".repeat(count)}$0seed${")".repeat(count)});
${"}\n".repeat(count)}return 0;
}
${"}\n".repeat(count / 10)}`,
  },
  {
    name: "inactive",
    file: "shape.c",
    size: 1000,
    text: (count) => `
struct device { int $0state; };
#ifdef OTHER_BOARD
${each(count, (at) => `int old${at}(struct device *device) {\n  return take(device->state);\n}`)}
int $0last(void) { return $0old0(0); }
#endif
int $0run(struct device *device) { return $0take(device->state); }`,
  },
  {
    name: "conditionals",
    file: "shape.c",
    size: 1000,
    text: (count) => `
#define $0LEVEL 0
int (*$0hooks[])(int) = {
${each(count, (at) => `#if LEVEL > ${at}\n  take,\n#else\n  0,\n#endif`)}
};
${each(count, (at) => `#ifdef OPTION_${at}\nint on${at} = LEVEL;\n#else\nint off${at};\n#endif`)}
int run(void) { return $0take($0LEVEL); }`,
  },
  {
    name: "redefinitions",
    file: "shape.c",
    size: 300,
    text: (count) => `
${each(count, (at) => `#define VALUE ${at}\nint item${at} = VALUE;\n#undef VALUE`)}
#define VALUE 0
int run(void) { return take($0VALUE); }`,
  },
  {
    name: "comments",
    file: "shape.c",
    size: 2000,
    text: (count) => `
${each(count, (at) => `// Line ${at} of a long explanation, with \`code\` and *stress*.`)}
int documented(int value);
/*
${each(count, (at) => ` * @param value${at} One of many.`)}
 */
int $0run(void) { return $0documented(1); }`,
  },
  {
    name: "errors",
    file: "shape.c",
    size: 500,
    text: (count) => `
int $0run(int value) {
${each(count, (at) => `  value += missing${at};\n  take(value)`)}
  ;
  return take($0value);
}`,
  },
];
