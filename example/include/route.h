#pragma once

#include <vector>

#include "geometry.h"

/// Places to visit, in order.
class Route {
public:
  /// Makes `stop` the last place to visit.
  void add(geometry::Point stop) { stops.push_back(stop); }

  /// Kilometres from the first stop to the last, by way of all the others.
  double length() const;

private:
  std::vector<geometry::Point> stops;
};
