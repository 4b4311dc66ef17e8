// Calibrates a Reed-Frost model of outbreaks in small pens. The data are synthetic.
#include <cmath>
#include <iostream>
#include <isard/isard.hpp>
#include <random>

namespace {

constexpr int pens = 50;
constexpr int animals_in_a_pen = 6;

/// The mean number of further cases in a pen that starts with one, and the share of pens that have none.
std::vector<double> simulate_pens(const std::vector<double>& parameters, std::uint64_t seed) {
    const double contact = parameters[0];
    std::mt19937_64 random(seed);
    double cases = 0;
    double spared = 0;
    for (int pen = 0; pen < pens; ++pen) {
        int susceptible = animals_in_a_pen - 1;
        for (int infectious = 1; infectious > 0; susceptible -= infectious) {
            infectious = std::binomial_distribution<int>(susceptible, 1 - std::pow(1 - contact, infectious))(random);
        }
        cases += animals_in_a_pen - 1 - susceptible;
        spared += susceptible == animals_in_a_pen - 1 ? 1 : 0;
    }
    return {cases / pens, spared / pens};
}

}  // namespace

int main(int count, char** words) {
    try {
        isard::Calibration calibration;
        calibration.parameters = {{"contact", "uniform(0, 1)"}};
        // Synthetic: what a probability of contact of 0.2 gives on average, rounded to what 50 pens can show.
        calibration.statistics = {{"mean cases", 1.94}, {"share spared", 0.32}};
        calibration.simulator = simulate_pens;
        calibration.method = "smc";
        calibration.simulations = 20'000;
        if (count > 1) calibration.output = words[1];

        const isard::CalibrationResult result = isard::calibrate(calibration);
        const isard::CalibrationResult::Estimate& contact = result.parameters.front();
        std::cout << "contact: " << contact.median << " (" << contact.lower << " to " << contact.upper
                  << "), from synthetic data\n";
        for (const std::string& warning : result.warnings) std::cerr << "warning: " << warning << '\n';
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
