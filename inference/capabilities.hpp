#pragma once

namespace isard::inference {

/// What a sampler offers. The rest of the program asks this, and never which sampler it has.
struct Capabilities {
    /// It compares simulated surveys with the data by a distance, so it has a tolerance and can be adjusted. Otherwise
    /// it weights by the likelihood, and stores the model's values without the survey's noise.
    bool distance = false;
    /// It keeps the nearest per cent of its simulations, which can be chosen again afterwards.
    bool thresholds = false;
    /// It is one batch from the prior, so parts of that can run apart and be merged.
    bool shards = false;
    /// A finished fit can go on to more simulations.
    bool extension = false;
    /// A particle's index and parameters give its run again.
    bool replays = false;
    /// The share of its simulations within a tolerance estimates the model's evidence, so models can be compared.
    bool evidence = false;
    /// It learns its proposal in generations, so only the first of them comes from the prior.
    bool generations = false;
    /// It estimates the likelihood itself, and runs until its draws reach an effective size. Its fits have a
    /// `SamplingSummary`, and each draw has a smoothed trajectory.
    bool exact = false;
};

}  // namespace isard::inference
