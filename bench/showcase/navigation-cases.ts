import type { Section } from "./case.js";

export const WHICH_DEFINITION: Section = {
  title: "Which definition?",
  cases: [
    {
      title: "Two programs define the same function",
      markup: `
        //- client/main.c -o CMakeFiles/client.dir/main.o
        void setup(void);
        int main(void) { $0setup(); }
        //- server/main.c -o CMakeFiles/server.dir/main.o
        void setup(void);
        int main(void) { $1setup(); }
        //- net/dial.c -o CMakeFiles/client.dir/dial.o
        void «client|setup»(void) {}
        //- net/listen.c -o CMakeFiles/server.dir/listen.o
        void «server|setup»(void) {}`,
      questions: [
        { ask: "definition", answer: ["client"], mayFollow: ["server"] },
        { ask: "definition", cursor: 1, answer: ["server"], mayFollow: ["client"] },
      ],
    },
    {
      title: "A weak default and a strong override",
      markup: `
        //- main.c
        __attribute__((weak)) void «weak|hook»(void) {}
        int main(void) { $0hook(); }
        //- board.c
        void «hook»(void) {}`,
      questions: [{ ask: "definition", mayFollow: ["weak"] }],
    },
    {
      title: "Two boards, of which one is built",
      markup: `
        //- board.h
        void board_init(void);
        //- main.c
        #include "board.h"
        int main(void) { $0board_init(); }
        //- a/board.c unbuilt
        #include "../board.h"
        void board_init(void) {}
        //- b/board.c
        #include "../board.h"
        void «board_init»(void) {}`,
      openFirst: ["a/board.c"],
      questions: [{ ask: "definition" }],
    },
    {
      title: "Two structs of one name",
      markup: `
        //- a.c
        struct item { int $0size; };
        int a(struct item *i) { return i->«size»; }
        //- b.c
        struct item { long size; };
        long b(struct item *i) { return i->size; }`,
      questions: [{ ask: "references" }],
    },
    {
      title: "Overloads that differ only in `requires`",
      markup: `
        //- pick.h
        template <class T> requires (sizeof(T) == 1) int $0pick(T) { return 1; }
        template <class T> requires (sizeof(T) > 1) int pick(T) { return 2; }
        //- main.cpp
        #include "pick.h"
        int narrow = «pick»('a');
        int wide = pick(1);`,
      questions: [{ ask: "references" }],
    },
  ],
};

const HEADER_FLAGS = `
  //- sdk/api.h
  #if LEVEL == 2
  typedef long «word»;
  #else
  typedef short word;
  #endif
  $0word read_word(void);
  //- sdk/tool.c -DLEVEL=1
  int unrelated;
  //- app/main.c -DLEVEL=2 -Isdk
  #include <api.h>`;

export const WHICH_CONTEXT: Section = {
  title: "Which context?",
  cases: [
    {
      title: "A file built in two configurations",
      markup: `
        //- run.c
        void $0run(int speed) {}
        //- main.c | -DFAST
        void run(int);
        int main(void) {
        #ifdef FAST
          «run»(2);
        #else
          «run»(1);
        #endif
        }`,
      questions: [{ ask: "references" }],
    },
    {
      title: "A header's flags come from its includer",
      markup: HEADER_FLAGS,
      questions: [{ ask: "definition" }],
    },
    {
      title: "The same, once the includer is open",
      markup: HEADER_FLAGS,
      openFirst: ["app/main.c"],
      questions: [{ ask: "definition" }],
    },
    {
      title: "A header that is not self-contained",
      markup: `
        //- types.h
        struct point { int «x»; };
        //- inline.h
        static inline int x_of(struct point *p) { return p->$0x; }
        //- main.c
        #include "types.h"
        #include "inline.h"`,
      questions: [{ ask: "definition" }, { ask: "errors" }],
    },
    {
      title: "A fragment in the middle of a function",
      markup: `
        //- steps.inc
        $0total += 2;
        «error|totl» += 3;
        //- main.c
        int main(void) {
          int «total» = 0;
        #include "steps.inc"
          return total;
        }`,
      questions: [{ ask: "definition" }, { ask: "errors" }],
    },
    {
      title: "A unity build",
      markup: `
        //- a.c unbuilt
        static int «limit» = 8;
        //- b.c unbuilt
        int b(void) { return $0limit; }
        //- all.c
        #include "a.c"
        #include "b.c"`,
      questions: [{ ask: "definition" }, { ask: "errors" }],
    },
    {
      title: "Inactive `#if` branches",
      markup: `
        //- main.c
        void «body|$0flush»(void) {}
        #ifdef _WIN32
        void on_close(void) { «inactive|$1flush»(); }
        int on_write(int flush) { return flush; }
        #endif
        int main(void) { «flush»(); }`,
      questions: [
        { ask: "references", answer: ["", "inactive"] },
        { ask: "definition", cursor: 1, answer: ["body"] },
      ],
    },
  ],
};

export const MACROS: Section = {
  title: "Macros",
  cases: [
    {
      title: "A function called in a macro's body",
      markup: `
        //- log.h
        void emit(int);
        #define LOG(x) «$1emit»(x)
        //- log.c
        #include "log.h"
        void «body|$0emit»(int x) {}
        //- main.c
        #include "log.h"
        int main(void) { «LOG»(1); }`,
      questions: [{ ask: "references" }, { ask: "definition", cursor: 1, answer: ["body"] }],
    },
    {
      title: "A macro used in macros and directives",
      markup: `
        //- main.c
        #define $0LIMIT 4
        #define TWICE (2 * «LIMIT»)
        #if defined(«LIMIT»)
        int cells[TWICE];
        #endif
        #undef «LIMIT»`,
      questions: [{ ask: "references" }],
    },
    {
      title: "A name pasted by an X-macro",
      markup: `
        //- main.c
        #define COLORS \\
          X(red) \\
          X(«green»)
        #define X(name) COLOR_##name,
        enum { COLORS };
        int color = $0COLOR_green;`,
      questions: [{ ask: "definition" }],
    },
    {
      title: "Wrapper and `_Generic` macros offer their function",
      markup: `
        //- main.c
        int abs_int(int x) { return x < 0 ? -x : x; }
        double «real|abs_real»(double x) { return x < 0 ? -x : x; }
        #define «generic|ABS»(x) _Generic((x), int: abs_int, double: abs_real)(x)
        void «function|log_at»(int line, double value) {}
        #define «wrapper|LOG»(value) log_at(__LINE__, value)
        int main(void) { $0LOG(1); return $1ABS(1.5); }`,
      questions: [
        { ask: "definition", answer: ["wrapper", "function"] },
        { ask: "definition", cursor: 1, answer: ["generic", "real"] },
      ],
    },
  ],
};

export const INDIRECT_USES: Section = {
  title: "C++ and attributes",
  cases: [
    {
      title: "Calls through a template parameter or a generic lambda",
      markup: `
        //- main.cpp
        struct Circle { void «called|$0draw»() {} };
        struct Square { void «called|draw»() {} };
        struct Unused { void draw() {} };
        template <class T> void show(T shape) { shape.«$1draw»(); }
        auto paint = [](auto shape) { shape.«draw»(); };
        int main() { show(Circle()); show(Square()); paint(Circle()); }`,
      questions: [{ ask: "references" }, { ask: "definition", cursor: 1, answer: ["called"] }],
    },
    {
      title: "Constructors reached through the library's factories",
      markup: `
        //- main.cpp
        #include <memory>
        #include <vector>
        struct Shape { $0Shape(int, int); Shape(double); };
        auto a = std::«make_unique»<Shape>(1, 2);
        auto b = std::«make_shared»<Shape>(1, 2);
        void add(std::vector<Shape> &all) { all.«emplace_back»(1, 2); }
        auto other = std::make_unique<Shape>(1.5);`,
      questions: [{ ask: "references" }],
    },
    {
      title: "A constructor reached through the project's own factory",
      markup: `
        //- main.cpp
        struct Shape { $0Shape(int); Shape(double); };
        template <class T, class... A> T *create(A &&...a) { return new «inner|T»(static_cast<A &&>(a)...); }
        Shape *a = «create»<Shape>(1);
        Shape *other = create<Shape>(1.5);`,
      questions: [{ ask: "references", mayAppear: ["inner"] }],
    },
    {
      title: "`delete` uses the destructor",
      markup: `
        //- main.cpp
        struct Shape { $0~Shape(); };
        void drop(Shape *shape) { «delete» shape; }`,
      questions: [{ ask: "references" }],
    },
    {
      title: "An override called through its base",
      markup: `
        //- main.cpp
        struct Shape { virtual int «base|area»(); };
        struct Circle : Shape { int $0area() override; };
        struct Square : Shape { int area() override; };
        int any(Shape &shape) { return shape.«area»(); }
        int round(Circle &circle) { return circle.«area»(); }
        int other(Square &square) { return square.area(); }`,
      questions: [{ ask: "references", mayAppear: ["base"] }],
    },
    {
      title: "The targets of `cleanup` and `alias`",
      markup: `
        //- main.c
        void $0release(int *handle) {}
        void f(void) { int handle __attribute__((cleanup(«release»))) = 0; }
        void $1fallback(void) {}
        void on_timer(void) __attribute__((alias("«alias|fallback»")));`,
      questions: [{ ask: "references" }, { ask: "references", cursor: 1, answer: ["alias"] }],
    },
  ],
};
