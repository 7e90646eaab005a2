#include "geometry.h"

#include <cmath>

namespace geometry {

double distance(Point from, Point to) {
  return std::hypot(to.x - from.x, to.y - from.y);
}

} // namespace geometry
