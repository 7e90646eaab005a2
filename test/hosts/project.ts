import { onTestFinished, vi } from "vitest";
import { Project } from "../../server/src/hosts/library/index.js";
import type { Fixture } from "../support/fixture.js";

export const SHAPES = `
  //- inc/base.h
  #pragma once
  typedef struct node node;
  /* A node. */
  struct node { node *next; };
  typedef struct { int q; } Plain;
  void *copy_bytes(void *, const void *, unsigned long len);
  static inline int first(const char *s, unsigned long len) {
    if (!len) goto out;
  #ifdef FAST
    if (!s) goto out;
  #endif
  #if 0
    goto out;
  #endif
    return *s;
  out:
    return 0;
  }
  //- inc/shapes.h
  #pragma once
  #include "base.h"
  #define SWAP(a, b) do { copy_bytes(a, b, 1); copy_bytes(b, a, 2); } while (0)
  #define MAX(a, b) ((a) > (b) ? (a) : (b))
  namespace geo {
  class Shape { public: virtual double area() const = 0; };
  struct Circle : virtual Shape {
    /// Its area.
    double area() const override;
    void grow(int len);
    void grow(double by, Circle *other = nullptr);
    int r;
  };
  struct Square : virtual Shape { double area() const override { return 1; } };
  struct Both : Circle, Square { double area() const override { return 2; } };
  /// Copies.
  template <class T>
  [[nodiscard]] T *copy(T *to, int len) { copy_bytes(to, to, len * sizeof(T)); return to; }
  }
  //- src/a.cpp -Iinc -Wunused-variable
  #include "shapes.h"
  namespace geo {
  // Roughly.
  double Circle::area() const {
    return 3 * r * r;
  }
  void Circle::grow(int len) { r += len; }
  void Circle::grow(double by, Circle *other) { char a[4], b[4]; SWAP(a, b); r = MAX(first("é", 1), (int)by); }
  }
  static int helper(int x) { int unused; return x; }
  int main() { geo::Circle disk; return static_cast<int>(disk.area()) + helper(1); }
  //- src/b.c -Iinc -DFAST
  #include "base.h"
  static int helper(void) { Plain plain = {1}; return plain.q; }
  int use(node *n) { (copy_bytes)(n, n, 1); return helper() + (int)(unsigned long)n; }
  //- src/c.c -Iinc
  #include "base.h"
  const unsigned long long big = 18446744073709551615u;
`;

/** The library's project, closed after the test. */
export async function openProject(fixture: Fixture) {
  vi.stubEnv("CLINDEX_CACHE_DIR", fixture.cache);
  const project = await Project.open(fixture.root, { jobs: 1 });
  onTestFinished(() => project.close());
  return project;
}
