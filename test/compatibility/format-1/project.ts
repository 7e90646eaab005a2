/**
 * The sources from which release 0.1.0, with libclang 22, wrote the files beside this one. `project.index` is from
 * `clindex index -o`, `index.sqlite` is the index in its cache, and `answers.json` is what it answered from
 * `project.index` alone. They stand for what users have on disk, so no later release may write them again.
 */
export const PROJECT = `
  //- include/shape.h
  #pragma once
  /// Twice \`x\`.
  #define TWICE(x) ((x) + (x))
  namespace geo {
  /// Something with an area.
  struct Shape {
    virtual int area() const = 0;
  };
  struct Square : Shape {
    /// In millimetres: größer als 0.
    int side = 1;
    int area() const override;
  };
  enum class Unit { Metre, Inch };
  template <class T> T larger(T a, T b) { return a < b ? b : a; }
  }
  //- include/count.h
  #ifdef __cplusplus
  extern "C" {
  #endif
  /**
   * Counts a call.
   * @param step How much to add.
   */
  int count(int step);
  #ifdef __cplusplus
  }
  #endif
  //- src/count.c -Iinclude -DLIMIT=10 | -Iinclude
  #include "count.h"
  typedef struct { int total; } Counter;
  static Counter counter;
  int count(int step) {
  #ifdef LIMIT
    if (counter.total > LIMIT) return count(-step);
  #endif
    return counter.total += step;
  }
  //- src/shape.cpp -Iinclude -nostdinc
  #include "count.h"
  #include "shape.h"
  int geo::Square::area() const { return count(1) * side * side; }
  //- src/main.cpp -Iinclude -nostdinc
  #include "count.h"
  #include "shape.h"
  static int measure(const geo::Shape &shape) { return TWICE(shape.area()); }
  int main() {
    geo::Square square;
    square.side = 2;
    int (*hook)(int) = count;
    return geo::larger(measure(square), hook(int(geo::Unit::Inch)));
  }
`;
