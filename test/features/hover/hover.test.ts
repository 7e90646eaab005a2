import { expect, test } from "vitest";
import { checkHover, inEveryState } from "../../support/checks.js";

test("the declaration comes first, then the documentation, then the facts", () =>
  inEveryState(
    `
    //- include/geo/area.h
    namespace geo {
    /// The area of a square.
    /// @param side its length
    /// @return the area
    int area(int side = 1);
    }
    //- main.cpp -Iinclude
    #include "geo/area.h"
    int x = geo::$0area();
    `,
    async (workspace, { cursor }) => {
      const { value } = await workspace.hover(cursor, "markdown");
      expect(value.text).toMatch(
        /^```cpp\n\/\/ In geo\nint area\(int side = 1\)\n```\s+The area of a square\.[^]*its length[^]*the area[^]*"geo\/area\.h"/,
      );
      expect(value.range).toEqual({ start: cursor.position, end: { ...cursor.position, character: 17 } });
      expect((await workspace.hover(cursor, "plaintext")).value.text).not.toMatch(/[`*]/);
    },
  ));

test("a comment that stands only at the definition in another file", () =>
  checkHover(
    `
    //- area.c
    /* Squares its argument. */
    int area(int side) { return side * side; }
    //- main.c
    int area(int); // TODO: move
    int main(void) { return $0area(2); }
    `,
    { has: ["Squares its argument."], lacks: ["TODO"] },
  ));

test("a parameter shows its own text", () =>
  checkHover(
    `
    //- area.h
    /** Area. @param width how wide @param height how high */
    int area(int width, int height);
    //- area.c
    #include "area.h"
    int area(int w, int h) { return w * $0h; }
    `,
    { has: ["int h", "how high"], lacks: ["how wide"] },
  ));

test("a template parameter shows its own text", () =>
  checkHover(
    `
    //- main.cpp
    /// A box.
    /// @tparam T what it holds
    template <class T> struct Box { $0T value; };
    `,
    { has: ["class T", "what it holds"] },
  ));

test("a field shows its kernel-doc, size and offset", () =>
  checkHover(
    `
    //- main.c
    /**
     * struct dev - a device
     * @id: its number
     * @flags: its state
     */
    struct dev { int id; union { short flags; char raw; }; };
    int f(struct dev *d) { return d->$0flags; }
    `,
    { has: ["short flags", "its state", "Size: 2 bytes", "Offset: 4 bytes"], lacks: ["its number"] },
  ));

test("an undocumented override shows its base's text", () =>
  checkHover(
    `
    //- main.cpp
    struct Shape {
      /// How much it covers.
      virtual int area();
    };
    struct Circle : Shape { int area() override; };
    int x = Circle().$0area();
    `,
    { has: ["How much it covers.", "Shape::area"] },
  ));

test("copydoc is followed into another file", () =>
  checkHover(
    `
    //- base.h
    namespace io {
    /// Reads all of it.
    int read();
    /// @copydoc read
    int load();
    }
    //- main.cpp
    #include "base.h"
    /// @copydoc io::load()
    int $0fetch();
    `,
    { has: ["Reads all of it."] },
  ));

test("a macro shows its comment and its expansion", () =>
  checkHover(
    `
    //- main.c -DSCALE=3
    #define BASE (SCALE + 1)
    #define TIMES(x) ((x) * BASE) /* Scales up. */
    int x = SCALE, y = $0TIMES(2);
    `,
    { has: ["#define TIMES(x) ((x) * BASE)", "Scales up.", "((2) * (3 + 1))"] },
  ));

test("a macro from the command line shows its value", () =>
  checkHover(
    `
    //- main.c -DSCALE=3
    int x = $0SCALE;
    `,
    { has: ["#define SCALE 3"] },
  ));

test("auto shows its type", () =>
  checkHover(
    `
    //- main.cpp
    struct Shape {};
    Shape *make();
    void f() { auto shape = make(); (void)$0shape; }
    `,
    { has: ["Shape *"] },
  ));

test("a constant shows its value", () =>
  checkHover(
    `
    //- main.cpp
    constexpr int kilo = 1 << 10;
    enum { first = kilo, second };
    int x = $0second;
    `,
    { has: ["second", "1025"] },
  ));

test("an alias shows the type behind it", () =>
  checkHover(
    `
    //- main.c
    typedef unsigned short u16;
    typedef u16 port;
    $0port p;
    `,
    { has: ["typedef u16 port", "unsigned short"] },
  ));

test("a function template keeps its parameters", () =>
  checkHover(
    `
    //- main.cpp
    template <class T> T twice(T value) { return value * 2; }
    int x = $0twice(1);
    `,
    { has: ["template <class T>", "T twice(T value)"], lacks: ["return"] },
  ));

test("a function of the library names its header", () =>
  checkHover(
    `
    //- main.c
    #include <string.h>
    int f(char *s) { return $0strlen(s); }
    `,
    { has: ["strlen(const char *", "<string.h>"] },
  ));

test("what only inactive code declares is shown as written", () =>
  checkHover(
    `
    //- main.c
    #if 0
    /// Opens it.
    int open_pipe(int mode) { return 1; }
    int f(void) { return $0open_pipe(1); }
    #endif
    `,
    { has: ["int open_pipe(int mode)", "Opens it."] },
  ));

test("an enumerator shows its initialiser once", () =>
  checkHover(
    `
    //- main.c
    enum { $0FLAG = 1 << 4 };
    `,
    { has: ["FLAG = 1 << 4\n", "16"] },
  ));

test("an alias of a struct shows its size", () =>
  checkHover(
    `
    //- main.c
    typedef struct pair pair;
    typedef pair couple;
    struct pair { char a, b, c; };
    $0couple c;
    `,
    { has: ["Size: 3 bytes"] },
  ));
