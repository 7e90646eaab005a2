import type { Fixture } from "../support/fixture.js";

export const PROJECT = `
  //- include/pointer.h
  #include <stdio.h>
  namespace lib { template <class T> struct ref_ptr { T *operator->(); }; int print_fast(); }
  //- include/shapes.h
  #include "pointer.h"
  #define LOG(x) printf("%d", x)
  #define CASE(a, b) struct a##_##b { void run(); }; void a##_##b::run()
  namespace geo {
  inline int twice(int x) { return 2 * x; }
  struct Point { int x, y; Point operator+(const Point &o) const; };
  class Shape {
  public:
    virtual double area() const = 0;
    static int count;
  };
  struct Circle : Shape {
    explicit Circle(double r);
    double area() const override;
    double radius = twice(1);
  };
  template <class T>
  struct Box : Shape { double area() const override { return 0; } T item; };
  struct Crate : Box<int> {};
  enum Colour { Red = 1 };
  typedef struct { int q; } Plain;
  }
  //- src/shapes.cpp -Iinclude
  #include "shapes.h"
  namespace {
  int helper(int n) { return n ? helper(n - 1) : 0; }
  }
  int geo::Shape::count = helper(2);
  namespace geo {
  Circle::Circle(double r) : radius(r) { LOG(1); }
  double Circle::area() const { return twice(radius); }
  }
  CASE(one, two) {
    helper(1);
  }
  #if 0
  int gone;
  #endif
  //- src/main.cpp -Iinclude
  #include "shapes.h"
  using namespace geo;
  double total(const Shape &s) { return s.area(); }
  int main() {
    Circle disk(2); lib::ref_ptr<Point> held; Plain plain; Colour colour = Red;
    auto sum = Point{} + Point{};
    /* é😀 */ sum.x = 3; int x = sum.x; sum.x++;
    auto later = [&] { return total(disk); };
    auto pointer = &twice;
  #ifdef NEVER
    total(disk);
  #endif
    return later();
  }
  //- c/driver.h
  struct ops { int (*read)(int); };
  int start(struct ops *ops);
  int stop(void);
  int setup(void);
  //- c/disk.c
  #include "driver.h"
  static int disk_read(int n) { return n; }
  static int tape_read(int n) { return -n; }
  struct ops disk = { .read = disk_read };
  int start(struct ops *ops) { ops->read =
    &tape_read; return ops->read(setup()); }
  int stop(void) { return 0; }
  //- tables/tables.c
  typedef int (*handler)(int);
  struct size { int w, h; };
  typedef struct device { const char *name; handler open; struct size size; int (*close)(int); } device_t;
  int o1(int), o2(int), o3(int), o4(int), c1(int), c2(int), stray(int);
  #define TWO "c", 0
  const struct device one = { "a", o1, { 1, 2 }, c1 };
  device_t many[] = { { "b", /* , */ &o2 }, [3] = { .name = "b", (handler)o3, .close = c2 } };
  device_t by_macro = { TWO, { 0 }, stray };
  device_t without_braces = { "d", 0, 1, 2, stray };
  device_t chosen = { "e",
  #if 0
    stray,
  #endif
    o4 };
  struct { int key; handler run; } commands[] = { { 1, o1 }, { 2, c2 } };
  handler table[] = { o1, o2 }, hook;
  int *flag;
  int drive(device_t *d) { table[1] = c1; if (*flag) (void)0; return (*d->close)(1) + (*hook)(2) + table[0](3); }
  //- src/legacy.cpp
  struct [[deprecated]] Old {};
  template <class T> struct Rule {};
  template <> struct Rule<Rule<int>> : Old {};
  #ifdef _WIN32
  class Window { void show() const {} };
  static int
  open_window(int) {
    struct Local {};
  }
  int declared();
  Frame::Frame() : size{1} {}
  #endif
  //- src/text.cpp
  #include <initializer_list>
  namespace std { struct Mine; }
  template <class T> struct Text { virtual void put(T); };
  extern template struct Text<char>;
  using Line = Text<char>;
  struct Label : Line { void put(char) override; enum Side : int; };
  enum Label::Side : int { Left };
  //- c/tool.c
  int setup(void) { return 1; }
  int main(void) { return setup(); }
`;

/** Where `text` first stands in a file, or the `|` in it does. */
export function find(fixture: Fixture, name: string, text: string) {
  return fixture.find(text.replace("|", "^"), name);
}
