import { expect, test } from "vitest";
import { answersOf } from "../support/answers.js";
import { inEveryState } from "../support/checks.js";

test("keywords, literals and brackets have answers", () =>
  inEveryState(
    `
    //- file.h
    /// An open file.
    struct File {
      /// Opens it.
      File(const char *name);
      File(int, int);
      int size() const { return this->handle; }
      int handle;
    };
    template <class F> void each(File &file, F visit) { visit(file); }
    template <class V> struct Span { V part(V from = 0, int count = 9); };
    struct Files { struct At { File &operator*(); void operator++(); bool operator!=(At); } begin(), end(); };
    //- main.cpp
    #include "file.h"
    File open();
    File &last();
    void take(File);
    struct Log { Log() : out("log") {} operator auto() { return out; } File out; };
    decltype(auto) again() { return last(); }
    template <class T> void later(T t) { auto copy = t; (t); }
    namespace io { struct Path {}; }
    io::Path home;
    template <class U> struct Traits { int bits = Traits<U *>::depth; };
    #define LOCAL static
    LOCAL io::Path paths[] = {{}, {}};
    enum Mode { Read, Write };
    void use(File file, int n) {
      File log("a.txt");
      take({1, 2});
      take("b.txt");
      n = sizeof(File) + alignof(double) + (1 << 4) + 'a' + n * 2;
      (void)static_cast<Mode>(1);
      decltype(file) *same;
      decltype(last()) ref = file;
      decltype(file)(3, 4);
      const auto &[handle] = file;
      auto (*opener)() = &open;
      [](auto one, auto two) {}(file, 2.5);
      each(file, [](const auto &item) { item.size(); });
      delete[] new int[n];
      delete same;
      Span<long>().part(1);
      for (File &listed : Files()) {}
    #if 0
      n = sizeof(int);
    #endif
    }
    `,
    async (workspace, fixture, state) => {
      const { hover, definition, type } = answersOf(workspace, fixture, state);
      await hover("^this->", "const File *this", "An open file.");
      await hover("^sizeof(File)", "sizeof(File)", "Value: 4");
      await hover("^alignof(double)", "Value: 8");
      await hover("1 ^<< 4", "1 << 4", "Type: int", "Value: 16 (0x10)");
      await hover("^'a'", "Type: char", "Value: 97");
      await hover('^"b.txt"', "const char[6]", "Size: 6 bytes");
      await hover("^static_cast", "Value: Write (1)");
      await hover("n ^* 2");
      await hover("return last(^)", "File &last()");
      await hover("ref ^= file", "ref = file");
      await hover("^enum Mode", "Read = 0");
      await hover("^sizeof(int)");
      await hover("^decltype(last())", "File &");
      await hover("^decltype(auto)", "File &");
      await hover("^auto two", "double");
      await hover("^auto &item", "const File &");
      await type("^item.size", "struct ^File");
      await hover("^delete[]", "delete[] new int[n]", "an array of int");
      await hover("^delete same", "Destroys one File");
      await hover("^part(1)", "long part(long from = 0, int count = 9)");
      await hover("listed ^:", "begin()", "end()", "operator*()");
      await hover("^new int", "Type: int *");
      await hover("^auto copy", "depends on a template's arguments");
      await hover('log^("a.txt")', "File(const char *name)", "Opens it.");
      const typed = [
        ...[
          "^this->",
          "this^->",
          "^sizeof(File)",
          "^decltype(file) *",
          "^decltype(last())",
          "^decltype(auto)",
        ],
        ...["^auto &[", "^auto (*", "^auto one", "operator ^auto"],
      ];
      for (const place of typed) {
        await definition(place, "struct ^File");
        await type(place, "struct ^File");
      }
      for (const place of ['log^("a.txt")', '"a.txt"^)', 'out^("log")'])
        await definition(place, "^File(const");
      await definition("take(^{1", "^File(int, int)");
      await definition("take^({1", "void ^take");
      await definition('l^og("a.txt")', 'File ^log("a');
      await type("^return last", "struct ^File");
      for (const place of ["^struct Traits", ">^::depth"]) await type(place, "struct ^Traits");
      await type("^LOCAL io", "struct ^Path");
      await hover("= ^{{}", "Type: io::Path[2]");
      await type("^io::Path", "struct ^Path");
      await type("^(t); }", "class ^T");
    },
  ));

test("an equality that comes from a defaulted <=> leads to that", () =>
  inEveryState(
    `
    //- main.cpp
    #include <compare>
    struct Version { int major; auto operator<=>(const Version &) const = default; };
    struct Name { friend auto operator<=>(const Name &, const Name &) = default; };
    bool f(Version a, Version b, Name c) { return a == b || a != b || c == c; }
    `,
    async (workspace, fixture, state) => {
      const { definition } = answersOf(workspace, fixture, state);
      for (const place of ["a ^== b", "a ^!= b"]) await definition(place, "^operator<=>(const Version");
      await definition("c ^== c", "^operator<=>(const Name");
      const { value } = await workspace.references(fixture.find("^operator<=>"), {
        includeDeclaration: false,
      });
      expect(value.map(({ range }) => range.start)).toEqual(
        ["a ^== b", "a ^!= b"].map((place) => fixture.find(place).position),
      );
    },
  ));

test("a macro has the definition that is in force, and its value", () =>
  inEveryState(
    `
    //- steps.h
    #define STRIDE 1
    #include "walk.h"
    #define STRIDE 2
    //- walk.h
    int walk = STRIDE;
    //- main.c
    #include "steps.h"
    #define STEP 1
    int first = STEP;
    #define STEP 2
    int second = STEP, run = STRIDE;
    #pragma push_macro("STEP")
    #define STEP 3
    #pragma pop_macro("STEP")
    int third = STEP;
    #define KIB 1024
    #define POOL (KIB * 3 + 5)
    #define ALL (~0u)
    #define WRAPS (0xFFFFFFFF + 2)
    #define BIT(n) (1ULL << (n))
    #define COUNT(a) (sizeof(a) / sizeof((a)[0]))
    #define OPEN 1 + sizeof(char)
    long f(int n) { int list[7]; return POOL + ALL + WRAPS + BIT(40) + BIT(n) + COUNT(list) + OPEN * 3; }
    `,
    async (workspace, fixture, state) => {
      const { hover, definition } = answersOf(workspace, fixture, state);
      await definition("first = ^STEP", "^STEP 1");
      for (const place of ["second = ^STEP", "third = ^STEP"]) await definition(place, "^STEP 2");
      await hover("third = ^STEP", "#define STEP 2", "!Value");
      await definition("run = ^STRIDE", "^STRIDE 2");
      await definition("walk = ^STRIDE", "^STRIDE 1");
      for (const place of ["^POOL +", "define ^POOL"]) await hover(place, "Value: 3077 (0xC05)");
      for (const place of ["^ALL +", "define ^ALL"]) await hover(place, "unsigned int", "Value: 4294967295");
      await hover("^WRAPS +", "Value: 1");
      await hover("^BIT(40)", "Value: 1099511627776");
      await hover("^COUNT(list)", "Value: 7");
      for (const place of ["^BIT(n) +", "^OPEN * 3"]) await hover(place, "#define", "!Value");
    },
  ));
