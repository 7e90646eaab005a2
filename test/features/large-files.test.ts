// Files so large that the extractor and the index leave their direct lookups for tables.
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkDefinition, checkReferences, openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const each = (count: number, item: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => item(at)).join(" ");

test("labels and macros are resolved at the end of a huge function", async () => {
  const filler = each(1200, (at) => `s${at}: if (state == ONE) goto s${at};`);
  const code = (last: string) => `
    //- a.c
    #define ONE 1
    int run(int state) { ${filler}
      ${last}
    }`;
  await checkReferences(code("goto «done»; «done»: return 0;"));
  await checkDefinition(code("return $0ONE;").replace("ONE", "«ONE»"));
});

test("a rewritten comparison is resolved at the end of a huge function", () =>
  checkDefinition(`
    //- a.cpp
    struct Box { bool «operator==»(const Box &) const; };
    bool run(Box a, int n) { ${each(1200, () => "n += n == 1;")}
      return a $0!= a;
    }`));

test("a pasted name leads to its entry in a long list", () =>
  checkDefinition(`
    //- a.c
    #define COLORS(X) ${each(200, (at) => `X(red${at})`)} X(«red200») X(red)
    #define AS_ENUM(name) COLOR_##name,
    enum { COLORS(AS_ENUM) };
    int last = $0COLOR_red200;`));

test("a macro whose body starts with a long name in parentheses is no cast", () =>
  checkDefinition(`
    //- a.c
    #define ${"PERIPHERAL_".repeat(6)} 0
    #define «UART» (${"PERIPHERAL_".repeat(6)} + 4)
    int address = $0UART;`));

test("the offsets in a huge record are the compiler's", async () => {
  const plain = ["char F", "short F", "int F", "double F", "char F[3]", "struct Pair F"];
  const odd = ["int : 3; int F", "int : 0; char F", "union { char F_; }; char F", "Wide F", "int &F"];
  const records = [
    ["struct", plain],
    ["union", plain],
    ["struct __attribute__((packed))", plain],
    ["struct", [...plain, "Wide F"]],
    ["struct", [...plain, ...odd, "alignas(16) char F"]],
    ["struct", [...plain, "[[no_unique_address]] Empty F"]],
  ] as const;
  const code = records.map(([head, members], record) => {
    const chosen = fc.sample(fc.constantFrom(...members), { seed: record, numRuns: 260 });
    const fields = chosen.map((member, at) => `${member.replaceAll("F", `f${record}_${at}`)};`);
    const offset = (at: number) =>
      `at_f${record}_${at} = 8 * __builtin_offsetof(R${record}, f${record}_${at}),`;
    return `${head} R${record} { ${fields.join("\n")} };\nenum { ${each(260, offset)} };`;
  });
  const fixture = new Fixture(`
    //- a.cpp
    struct Pair { char a; short b; };
    struct Empty {};
    typedef char Wide __attribute__((aligned(8)));
    ${code.join("\n")}`);
  const path = fixture.path("a.cpp");
  const engine = await (await openProject(fixture)).project.engine();
  const declarations = engine.read(path, (snapshot) => snapshot.declarationsIn(path));
  const offsets = new Map(declarations.map(({ name, offset }) => [`at_${name}`, String(offset)]));
  const enumerators = declarations.filter(({ kind }) => kind === "enumerator");
  expect(enumerators).toHaveLength(260 * records.length);
  expect(enumerators.map(({ name }) => offsets.get(name))).toEqual(enumerators.map(({ value }) => value));
});
