import { expect, test } from "vitest";
import { hover } from "../../../server/src/features/hover/hover.js";
import { answersOf } from "../../support/answers.js";
import { inEveryState, openProject } from "../../support/checks.js";
import { Fixture } from "../../support/fixture.js";
import { cli } from "../../support/server.js";

const TEMPLATES = `
  //- box.h
  /// What is bought.
  struct Cart { int items; };
  template <class T> struct Box {
    using reference = T &;
    enum { bytes = sizeof(T) };
    /// Gives it out.
    T get();
    reference front();
    void put(const reference item, int count);
    template <class... A> void fill(A &&...parts);
    template <class U> U as();
    bool empty() const;
    void clear() { held = get(); }
    char tag;
    T held;
  };
  template <class T> template <class... A> void Box<T>::fill(A &&...parts) {}
  template <class T> T make();
  template <int N> struct Twice { static constexpr int value = 2 * N; };
  template <int N> constexpr int thrice = 3 * N;
  template <class T> struct Cup { Cup(T); };
  template <class T> using Handle = T *;
  template <class T> concept Wide = sizeof(T) > 2;
  constexpr int square(int side) { return side * side; }
  //- main.cpp
  #include "box.h"
  #define SAME(x) x
  void use(Box<Cart> box, int n) {
    box.get(); box.front(); box.fill(1, 'c'); box.as<int>(); box.empty();
    SAME(box.held);
    auto &first = box.front();
    make<Cart>();
    n = Twice<4>::value + thrice<5> + Box<Cart>::bytes + square(3) + square(n) + Wide<char>;
    Cup tea(2.5);
    (void)tea;
    Handle<Cart> handle;
  }
`;

test("templates are shown as they are used", () =>
  inEveryState(TEMPLATES, async (workspace, fixture, state) => {
    const { hover, type, definition } = answersOf(workspace, fixture, state);
    await hover("box.^get()", "// In Box<Cart>\nCart get()", "Gives it out.");
    await hover("box.^front()", "Cart &front()");
    await hover("box.^fill(", "\nvoid fill<int, char>(int &&parts, char &&parts)");
    await hover("box.^held", "Cart held", "Size: 4 bytes", "Offset: 4 bytes");
    await hover("^make<Cart>", "Cart make<Cart>()", "// From\ntemplate <class T>\nT make()");
    await hover("::^value +", "Twice<4>", "Value: 8");
    await hover("^thrice<5>", "Value: 15");
    await hover("::^bytes +", "Value: 4");
    await hover("^square(3)", "Value: 9");
    await hover("^square(n)", "int square(int side)", "!Value");
    await hover("^Wide<char>", "Value: false");
    await hover("^Cup tea", "struct Cup<double>");
    await hover("(void)^tea", "Type: Cup<double>");
    await hover("tea^(2.5)", "// In Cup<double>\nCup(double)");
    await hover("^Handle<Cart>", "Underlying type: Cart *");
    await hover("^Box<Cart> box", "char tag; // 3 bytes of padding\n  Cart held;", "Size: 8 bytes");
    await hover("^auto &first", "Cart &", "What is bought.", "!reference");
    await hover("{ ^held = get", "T held", "!Cart");
    for (const place of ["box.^get", "box.^front", "box.^held", "^make<Cart>", "&^first", "^Handle<Cart>"])
      await type(place, "struct ^Cart");
    await type("box.^as<int>");
    await definition("^auto &first", "struct ^Cart");
  }));

test("the AST is asked only where the index lacks the answer", async () => {
  const fixture = new Fixture(`${TEMPLATES}
  //- plain.c
  #define KIB 1024
  #define POOL (KIB * 3 + 5)
  #define TWICE(x) (2 * (x))
  #define CHECK(x) do { if (!(x)) return 1; } while (0)
  struct page { char used; long bytes; };
  int check(struct page *page, int n) { CHECK(page); return POOL + TWICE(n) + page->used; }
  `);
  const { workspace } = await openProject(fixture);
  const isAsked = async (place: string) => {
    const scope = fixture.find(place);
    let asked = false;
    await workspace.query({ scope, needs: "definitions" }, (snapshot) =>
      hover(snapshot, scope, "plaintext", () => void (asked = true)),
    );
    return asked;
  };
  const inC = [
    "^POOL +",
    "^TWICE(n)",
    "^CHECK(page)",
    "struct ^page *",
    "->^used",
    "^return POOL",
    "(page); ^return",
  ];
  const inCpp = ["box.^empty", "^box.get", "<^Cart> box", "^square(n)", "{ ^held = get", "^use("];
  for (const place of [...inC, ...inCpp]) expect.soft(await isAsked(place), place).toBe(false);
  expect(await isAsked("box.^get")).toBe(true);
});

test("a closed file's answers follow its headers", async () => {
  const fixture = new Fixture(TEMPLATES);
  const { workspace, project } = await openProject(fixture);
  const { hover } = answersOf(workspace, fixture);
  await hover("::^value +", "Value: 8");
  const header = fixture.path("box.h");
  project.openDocument(header, fixture.texts.get(header).replace("2 * N", "7 * N"));
  await hover("::^value +", "Value: 28");
});

test("a file outside the build has the members and types of headers that are not indexed", async () => {
  const fixture = new Fixture(TEMPLATES.replace("//- main.cpp", "//- other.cpp\n  //- main.cpp unbuilt"));
  const { workspace, project } = await openProject(fixture);
  project.openDocument(fixture.path("main.cpp"), fixture.texts.get(fixture.path("main.cpp")));
  const { hover, definition } = answersOf(workspace, fixture);
  await hover("<^Cart> box", "struct Cart {\n  int items;\n}");
  await hover("tea^(2.5)", "Cup(double)");
  await definition("tea^(2.5)", "{ ^Cup(T)");
});

test("the command line sees through the standard library's templates", async () => {
  const fixture = new Fixture(`
    //- main.cpp
    #include <map>
    struct Cart {};
    void f(std::map<int, Cart> m) {
    m.begin()->second;
    }
  `);
  const { stdout } = await cli(fixture, "hover", "main.cpp:4:12");
  expect(stdout).toContain("// In std::pair<const int, Cart>\nCart second");
});
