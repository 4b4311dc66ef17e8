#include "results/report/sampling_diagnostics.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "support/words.hpp"

namespace isard::results {
namespace {

using inference::diagnostic::NotConverged;

std::string rounded_down(double size) { return with_commas(static_cast<std::uint64_t>(size)); }

/// Smaller ones rest on tails that a sample cannot show.
std::string p_value_text(double p_value) { return p_value < 1e-6 ? "p < 1e-6" : fmt::format("p = {:.2g}", p_value); }

std::string pareto_sentence(double k) {
    return fmt::format(" Pareto k is {:.2f}{}.", k, k > 0.7 ? ", but no draw has much of the weight" : "");
}

std::vector<std::string> signs_of_trouble(const NotConverged& found) {
    std::vector<std::string> signs;
    if (found.cause == NotConverged::Cause::interrupted) signs.emplace_back("it was interrupted");
    if (found.is_tempering) signs.emplace_back("it was still in its pilot rounds");
    if (found.effective_size < static_cast<double>(found.wanted)) {
        signs.push_back(fmt::format("the effective size of {} is {}, not {}", found.parameter,
                                    rounded_down(found.effective_size), with_commas(found.wanted)));
    }
    if (found.is_tempering) return signs;
    if (found.pareto_k)
        signs.push_back(fmt::format("a few draws have most of the weight (Pareto k is {:.2f})", *found.pareto_k));
    if (found.halves_differ_on) signs.push_back("the two halves of the run disagree on " + *found.halves_differ_on);
    if (found.chains_mix_slowly) signs.emplace_back("its chains have not yet mixed");
    return signs;
}

std::string what_would_help(const NotConverged& found) {
    if (found.cause == NotConverged::Cause::interrupted) return "It is partial, and 'isard fit --resume' finishes it.";
    std::string help = found.cause == NotConverged::Cause::capped
                           ? "It reached its cap on simulations. Run it again with --resume and a larger --simulations."
                           : "It stopped because more draws were not helping.";
    if (found.log_likelihood_variance) {
        return help + fmt::format(
                          " With {} the log-likelihood has a variance of {:.2g}, and it should be near 1. Give more "
                          "--particles, or leave that flag out. If the filter needs very many, the model "
                          "rarely gives these data: check the rows that surprise it, and the noise.",
                          count_of(found.particles, "particle"), *found.log_likelihood_variance);
    }
    if (found.has_rare_estimates) {
        return help + fmt::format(
                          " Only a rare run of the model explains the data best, and {} seldom hold one. Give "
                          "more --particles.",
                          count_of(found.particles, "particle"));
    }
    if (found.cause == NotConverged::Cause::capped) return help;
    return help +
           " The posterior may have separate modes, or parameters that the data cannot tell apart. Narrow the "
           "priors, add a constraint or fix a parameter, and compare fits from two seeds.";
}

}  // namespace

Messages sampling_messages(const NotConverged& found) {
    return {.warnings = {fmt::format("This fit has not converged, so do not use its posterior: {}. {}",
                                     listed(signs_of_trouble(found)), what_would_help(found))}};
}

Messages sampling_messages(const inference::diagnostic::DataImpossible& found) {
    if (found.have_all_failed) return {.warnings = {"This fit has not converged, since every run failed."}};
    return {.warnings = {fmt::format(
                "This fit has not converged: the likelihood was 0 in all {}, since none could give {}. Check that row, "
                "the model and the priors, or choose a noise that allows it.{}",
                count_of(found.runs, "run"), found.row,
                found.is_random ? " If it is rare but possible, give more --particles." : "")}};
}

Messages sampling_messages(const inference::diagnostic::BeyondPrior& found) {
    return {.warnings = {
                fmt::format("This fit has not converged, so do not use its posterior: the data pull {} so far into "
                            "its prior's tail that the posterior is cut off. Check that prior, and its unit.",
                            found.parameter)}};
}

Messages sampling_messages(const inference::diagnostic::Converged& found) {
    return {.notes = {fmt::format(
                "The fit has converged. Every parameter has an effective size of {} or more, from {} {}.{} The two "
                "halves of the run differ by at most {:.1f} standard errors.",
                rounded_down(found.effective_size), count_of(found.draws, "draw"),
                found.chains > 0 ? "in " + count_of(found.chains, "Markov chain") : "by importance sampling",
                found.pareto_k ? pareto_sentence(*found.pareto_k) : "", found.halves_gap)}};
}

Messages sampling_messages(const inference::diagnostic::FilterSize& found) {
    return {.notes = {fmt::format("The filter has {}, and its log-likelihood has a variance of about {:.2g}.",
                                  count_of(found.particles, "particle"), found.log_likelihood_variance)}};
}

Messages sampling_messages(const inference::diagnostic::ManyParticles& found) {
    return {.notes = {fmt::format("The filter needs {} or more, so this fit will be slow. Few runs come near the data: "
                                  "they are very precise, or the model can hardly give some of them.",
                                  count_of(found.particles, "particle"))}};
}

Messages sampling_messages(const inference::diagnostic::Overdispersed& found) {
    return {
        .warnings = {fmt::format(
            "The residuals of {} are {:.2g} times as spread as their noise allows ({}), so the posterior is probably "
            "too narrow. Choose a wider noise, such as negative-binomial for counts, or look for a process that the "
            "model lacks.",
            found.source, found.spread, p_value_text(found.p_value))}};
}

Messages sampling_messages(const inference::diagnostic::SurprisingRows& found) {
    std::vector<std::string> rows;
    for (const auto& [name, p_value] : found.rows) rows.push_back(fmt::format("{}, {}", name, p_value_text(p_value)));
    const std::string list = fmt::format("{}", fmt::join(rows, "; "));
    if (!found.is_significant) return {.notes = {fmt::format("The rows that surprise the model most: {}.", list)}};
    return {.warnings = {fmt::format("The model and its noise can hardly give these rows, which surprise it most: {}. "
                                     "They may pull the posterior. Check them for errors.",
                                     list)}};
}

Messages sampling_messages(const inference::diagnostic::FailedParticles& found) {
    return {.warnings = {fmt::format(
                "Some runs failed at {} of {} from the posterior, which leaves such runs out. The first: {}.",
                found.filters, count_of(found.filters_tried, "draw"), found.first_message)}};
}

}  // namespace isard::results
