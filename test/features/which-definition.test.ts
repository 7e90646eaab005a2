import { expect, test } from "vitest";
import { checkDefinition, checkReferences, expectMarked, openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

test("the caller's own program comes first, however far away", () =>
  checkDefinition(`
    //- apps/main.c -o CMakeFiles/server.dir/main.o
    void setup(void);
    int main(void) { $0setup(); }
    //- apps/setup.c -o CMakeFiles/client.dir/setup.o
    void «2|setup»(void) {}
    //- lib/deep/setup.c -o CMakeFiles/server.dir/setup.o
    void «1|setup»(void) {}
  `));

test("without targets, the nearest comes first", () =>
  checkDefinition(`
    //- a/setup.c
    void «2|setup»(void) {}
    //- b/main.c
    void setup(void);
    int main(void) { $0setup(); }
    //- b/setup.c
    void «1|setup»(void) {}
  `));

test("references are ordered by program too", () =>
  checkReferences(`
    //- a/one.c -o CMakeFiles/client.dir/one.o
    void «2|setup»(void) { «2|setup»(); }
    //- a/main.c -o CMakeFiles/server.dir/main.o
    void «1|setup»(void);
    int main(void) { «1|$0setup»(); }
    //- z/two.c -o CMakeFiles/server.dir/two.o
    void «1|setup»(void) {}
  `));

test("a strong definition comes before a weak one, even in the same file", () =>
  checkDefinition(`
    //- main.c
    #define WEAK __attribute__((weak))
    WEAK void «2|hook»(void) {}
    int main(void) { $0hook(); }
    //- board/hook.c
    void «1|hook»(void) {}
  `));

test("a definition is weak by its declaration", () =>
  checkDefinition(`
    //- a.c
    void hook(void) __attribute__((weak));
    void «2|hook»(void) {}
    int main(void) { $0hook(); }
    //- z.c
    void «1|hook»(void) {}
  `));

test("a definition is weak by a pragma", () =>
  checkDefinition(`
    //- a.c
    #pragma weak hook
    void «2|hook»(void) {}
    int main(void) { $0hook(); }
    //- z.c
    void «1|hook»(void) {}
  `));

const BOARDS = `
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
  void «board_init»(void) {}
`;

test("a board that is not built does not count, even while it is open", () => checkDefinition(BOARDS));

test("an unbuilt board changes no references, and still navigates itself", async () => {
  const fixture = new Fixture(BOARDS);
  const { project, workspace } = await openProject(fixture);
  const references = async () =>
    (await workspace.references(fixture.cursor, { includeDeclaration: true })).value;
  const before = await references();
  const path = fixture.path("a/board.c");
  project.openDocument(path, fixture.texts.get(path));
  const { value } = await workspace.definition({ path, position: { line: 1, character: 6 } });
  expect(value.map((place) => fixture.show(place))).toEqual(["board.h:1:6-16"]);
  expect(await references()).toEqual(before);
  expectMarked(fixture, (await workspace.definition(fixture.cursor)).value);
});

test("the fields of two structs of one name are apart", () =>
  checkReferences(`
    //- a.c
    struct item { int «size»; };
    int a(struct item *i) { return i->«size»; }
    //- b.c
    struct item { long size; };
    long b(struct item *i) { return i->size; }
  `));

test("two structs of one name are apart", () =>
  checkReferences(`
    //- a.c
    struct «item» { int size; };
    int a(struct «item» *i) { return i->size; }
    //- b.c
    struct item { long size; };
    long b(struct item *i) { return i->size; }
  `));

test("the methods of two classes of one name are apart", () =>
  checkReferences(`
    //- a.cpp
    struct Options { int «parse»() { return 1; } };
    int a = Options().«parse»();
    //- b.cpp
    struct Options { int parse() { return 2; } };
    int b = Options().parse();
  `));

test("overloads that differ only in requires are apart", () =>
  checkReferences(`
    //- main.cpp
    template <class T> requires (sizeof(T) == 1) int «pick»(T) { return 1; }
    template <class T> requires (sizeof(T) > 1) int pick(T) { return 2; }
    int a = «pick»('a'), b = pick(1);
  `));

test("overloads that differ only in a concept are apart", () =>
  checkReferences(`
    //- main.cpp
    template <class T> concept Small = sizeof(T) == 1;
    template <class T> concept Large = sizeof(T) > 1;
    template <Small T> int «pick»(T);
    template <Large T> int pick(T);
    template <Small U> int «pick»(U) { return 1; }
    int a = «pick»('a'), b = pick(1);
  `));

test("members that differ only in a trailing requires are apart", () =>
  checkReferences(`
    //- main.cpp
    template <class T> struct Box {
      int «get»() requires (sizeof(T) == 1);
      int get() requires (sizeof(T) > 1) { return 2; }
    };
    template <class U> int Box<U>::«get»() requires (sizeof(U) == 1) { return 1; }
    int a = Box<char>().«get»(), b = Box<int>().get();
  `));
