// Published measures of how near a result is to what was wanted. They share no code with the product.
#pragma once

#include "tests/support/signals.hpp"

namespace echoform::test {

/// Scale-invariant SDR in dB (Le Roux et al., 2019).
double si_sdr(View wanted, View result);
/// Extended short-time objective intelligibility (Jensen and Taal, 2016), from 0 to 1.
double estoi(View wanted, View result, double rate);

}  // namespace echoform::test
