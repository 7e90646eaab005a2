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
  //- c/tool.c
  int setup(void) { return 1; }
  int main(void) { return setup(); }
`;

/** Where `text` first stands in a file, or the `|` in it does. */
export function find(fixture: Fixture, name: string, text: string) {
  const path = fixture.path(name);
  const whole = fixture.texts.get(path);
  const start = whole.indexOf(text.replace("|", ""));
  if (start < 0) throw new Error(`${name} lacks ${text}`);
  const lines = whole.slice(0, start + Math.max(0, text.indexOf("|"))).split("\n");
  return { path, position: { line: lines.length - 1, character: lines.at(-1).length } };
}
