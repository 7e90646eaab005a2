#pragma once

namespace geometry {

/// A place on the map.
struct Point {
  double x; ///< Kilometres east of the origin.
  double y; ///< Kilometres north of the origin.
};

/**
 * @brief Measures the straight line between two places.
 * @param from Where the line starts.
 * @param to Where it ends.
 * @return Its length in kilometres, never negative.
 */
double distance(Point from, Point to);

} // namespace geometry
