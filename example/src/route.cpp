#include "route.h"

double Route::length() const {
  double total = 0;
  for (std::size_t i = 1; i < stops.size(); i++)
    total += geometry::distance(stops[i - 1], stops[i]);
  return total;
}
