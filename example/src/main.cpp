#include <cstdio>

#include "route.h"

int main() {
  const geometry::Point home{0, 0}, bakery{3, 0}, harbour{3, 4};

  Route walk;
  walk.add(home);
  walk.add(bakery);
  walk.add(harbour);

  const double direct = geometry::distance(home, harbour);
  std::printf("The bakery adds %.1f km.\n", walk.length() - direct);
}
