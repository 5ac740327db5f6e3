// The baseline: one echo, from the highest peak of the autocorrelation.
#pragma once

#include "common/offline/deecho/echo_cleaner.hpp"

namespace echoform {

/// R(0) to R(lags - 1), summed over the channels.
std::vector<double> autocorrelation(const Track& track, int lags, const ProgressCallback& progress);

/// The root under 1 of a^2 R(D) - a R(0) + R(D) = 0, or nearly 1 if there is none.
double textbook_strength(double at_zero, double at_delay);

/// y(n) = x(n) - a y(n - D), in place.
std::vector<FoundEcho> remove_echo_by_textbook(Track& track, const ProgressCallback& progress);

}  // namespace echoform
