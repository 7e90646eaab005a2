import { describe, test } from "vitest";
import { checkDefinition, checkReferences } from "../support/checks.js";

describe("references", () => {
  test("of a macro, in code, other macros and directives", () =>
    checkReferences(`
      //- limit.h
      #ifndef «LIMIT»
      #define «LIMIT» 4
      #endif
      #define TWICE (2 * «LIMIT»)
      //- main.c
      #include "limit.h"
      #if defined(«LIMIT») && «LIMIT» > 2
      #define ID(x) x
      int cells[«LIMIT»], more[ID(«LIMIT»)], most[TWICE];
      #endif
      #ifdef «LIMIT»
      #undef «LIMIT»
      #endif
    `));

  test("of a macro that is defined anew are apart", () =>
    checkReferences(`
      //- main.c
      #define X 1
      int a = X;
      #undef X
      #define «X» 2
      int b = «X»;
      #undef «X»
    `));

  test("of a name in a macro's argument", () =>
    checkReferences(`
      //- main.c
      #define MAX(a, b) ((a) > (b) ? (a) : (b))
      #define IGNORE(x)
      int f(int «n») { IGNORE(«n» + 1); return MAX(«n», MAX(1, «n»)); }
    `));

  test("of a macro's parameter", () =>
    checkReferences(`
      //- main.c
      int a;
      #define MAX(«a», b) ((«a») > (b) ? («a») : (b))
    `));

  test("of a function in a macro's body hold the body and the expansions", () =>
    checkReferences(`
      //- log.h
      void «emit»(int);
      #define LOG(x) do { «emit»(x); count++; } while (0)
      #define UNUSED() «emit»(0)
      #define SHADOW(emit) emit(1)
      //- main.c
      #include "log.h"
      int count;
      void f(void) { ‹LOG›(1); «emit»(2); }
    `));

  test("of a field in a macro's body are those of the type that it is used with", () =>
    checkReferences(`
      //- main.c
      struct a { int $0«size»; };
      struct b { int size; };
      #define SIZE_A(p) (p)->«size»
      #define SIZE_B(p) (p)->size
      int f(struct a *a, struct b *b) { return «SIZE_A»(a) + SIZE_B(b); }
    `));

  test("of a function that the compiler knows hold the expansions too", () =>
    checkReferences(`
      //- main.c
      int $0«printf»(const char *, ...);
      #define SAY(...) «printf»(__VA_ARGS__)
      #define SHOUT() do { SAY("!"); } while (0)
      __attribute__((format(printf, 1, 2))) void log_it(const char *, ...);
      #ifdef SAY
      void f(void) { «SAY»("a"); «SHOUT»(); }
      #endif
    `));

  test("of a macro in variable arguments, and not where it is only pasted", () =>
    checkReferences(`
      //- main.c
      void emit(int, ...);
      enum { LEVEL_DEBUG };
      #define $0«DEBUG» 1
      #define LOG(level, ...) emit(LEVEL_##level, ##__VA_ARGS__)
      void f(void) { LOG(DEBUG, «DEBUG»); }
    `));

  test("of a macro whose name is pasted together", () =>
    checkReferences(`
      //- main.c
      #define «REG_CTRL» 4
      #define REG(name) REG_##name
      int ctrl = REG(«CTRL»);
    `));

  test("of a macro from the command line", () =>
    checkReferences(`
      //- main.c -DLEVEL=2
      #if «LEVEL» > 1
      int level = «LEVEL»;
      #endif
    `));

  test("of a macro that nothing defines", () =>
    checkReferences(`
      //- a.c
      #ifdef «TRACING»
      #endif
      //- b.c
      #if !defined «TRACING»
      #endif
    `));
});

describe("definition", () => {
  test("from a macro's body", () =>
    checkDefinition(`
      //- log.h
      void emit(int);
      #define LOG(x) $0emit(x)
      //- log.c
      #include "log.h"
      void «emit»(int x) {}
    `));

  test("of a macro is the active branch", () =>
    checkDefinition(`
      //- main.c
      #ifdef _NEVER
      #define SIZE 1
      #else
      #define «SIZE» 2
      #endif
      int size = $0SIZE;
    `));

  test("of a pasted name is the call that made it", () =>
    checkDefinition(`
      //- main.c
      #define GETTER(name) int get_##name(void) { return 0; }
      GETTER(width)
      «GETTER»(height)
      int f(void) { return $0get_height(); }
    `));

  test("of a name from an X-macro is its entry", () =>
    checkDefinition(`
      //- main.c
      #define COLORS(X) X(red) X(«green»)
      #define AS_ENUM(name) name,
      enum { COLORS(AS_ENUM) };
      int c = $0green;
    `));

  test("of a name pasted from an X-macro is its entry", () =>
    checkDefinition(`
      //- colors.h
      #define COLORS \\
        X(red, 1) \\
        X(«dark_red», 2)
      //- main.c
      #include "colors.h"
      #define X(name, value) COLOR_##name = value,
      enum { COLORS };
      #undef X
      int c = $0COLOR_dark_red;
    `));

  test("of a name pasted by a macro that the list is given is its entry", () =>
    checkDefinition(`
      //- main.c
      #define COLORS(X) X(«red») X(green)
      #define AS_ENUM(name) COLOR_##name,
      enum { COLORS(AS_ENUM) };
      int c = $0COLOR_red;
    `));

  test("of a name pasted in a .def file is its line", () =>
    checkDefinition(`
      //- ops.def
      OP(add)
      «OP»(sub)
      //- main.c
      #define OP(name) OP_##name,
      enum {
      #include "ops.def"
      };
      int op = $0OP_sub;
    `));

  test("from a piece that is pasted", () =>
    checkDefinition(`
      //- main.c
      int «on_open»(void) { return 0; }
      #define CALL(event) on_##event()
      int f(void) { return CALL($0open); }
    `));

  test("of a wrapper offers the function too", () =>
    checkDefinition(`
      //- log.h
      void log_at(const char *, int, const char *);
      #define LOG_HERE(text) log_at(__FILE__, __LINE__, text)
      #define «1|LOG»(text) do { LOG_HERE(text); } while (0)
      //- log.c
      void «2|log_at»(const char *file, int line, const char *text) {}
      //- main.c
      #include "log.h"
      void f(void) { $0LOG("(hello"); }
    `));

  test("of a macro that does more offers only itself", () =>
    checkDefinition(`
      //- main.c
      int a(void), b(void);
      #define «BOTH»() (a() + b())
      int f(void) { return $0BOTH(); }
    `));

  test("of a _Generic macro offers the function that it picks", () =>
    checkDefinition(`
      //- main.c
      int abs_int(int x) { return x; }
      int «2|abs_real»(double x) { return x; }
      #define «1|ABS»(x) _Generic((x), int: abs_int, double: abs_real)(x)
      int f(void) { return ABS(1) + $0ABS(1.5); }
    `));
});
