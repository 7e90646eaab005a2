import { test } from "vitest";
import { answersOf } from "../../support/answers.js";
import { inEveryState } from "../../support/checks.js";

const many = Array.from({ length: 30 }, (_, at) => `key${at}`).join(", ");

test("a record or enum shows its members and its padding", () =>
  inEveryState(
    `
    //- more.inc
    int middle;
    //- types.h
    #define HEAD int refs; char kind;
    struct packet { char tag; int length; union { short port; char raw[3]; }; unsigned urgent : 1; };
    typedef struct { HEAD double weight; } object;
    struct spliced { int first;
    #include "more.inc"
    int last; };
    enum level { LOW, HIGH = 1 << 2, TOP };
    enum key { ${many} };
    //- main.c
    #include "types.h"
    struct packet p; object o; enum level l; enum key k; struct spliced s;
    //- main.cpp
    struct Base { int id; };
    class Shape : public Base { public: virtual int area() const; private: char sides; int &scale; };
    struct Shared : virtual Base { char flag; };
    Shape *shape; Shared *shared;
    `,
    async (workspace, fixture, state) => {
      const { hover } = answersOf(workspace, fixture, state);
      await hover(
        "^packet p",
        [
          "struct packet {",
          "  char tag; // 3 bytes of padding",
          "  int length;",
          "  union {",
          "    short port;",
          "    char raw[3]; // 1 byte of padding",
          "  };",
          "  unsigned int urgent : 1; // 3 bytes + 7 bits of padding",
          "}",
        ].join("\n"),
        "Size: 16 bytes · Padding: 7 bytes + 7 bits",
      );
      await hover(
        "^object o",
        "typedef struct {\n  int refs;\n  char kind; // 3 bytes of padding\n  double weight;\n} object",
      );
      await hover("^spliced s", "int middle;", "!adding");
      await hover("^level l", "LOW = 0,\n  HIGH = 1 << 2, // 4\n  TOP = 5,");
      await hover("^key k", "key19 = 19,\n  // … and 10 more\n}");
      await hover(
        "^Shape *",
        "public:\n  virtual int area() const;\nprivate:\n  char sides; // 3 bytes of padding\n  int &scale;\n}",
      );
      await hover("^Shared *", "char flag;", "!adding");
    },
  ));
