#pragma once

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/poisson_distribution.hpp>

namespace isard::bench {

using Generator = boost::random::mt19937_64;

inline int binomial(Generator& random, int trials, double probability) {
    if (trials == 0 || probability <= 0) return 0;
    return probability >= 1 ? trials : boost::random::binomial_distribution<int>(trials, probability)(random);
}

inline int poisson(Generator& random, double mean) {
    return mean > 0 ? boost::random::poisson_distribution<int>(mean)(random) : 0;
}

/// Of leaving within a day.
inline double probability_of(double rate) { return -std::expm1(-rate); }

}  // namespace isard::bench
