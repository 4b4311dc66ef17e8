#include "engine/continuous/delay_history.hpp"

#include <algorithm>

namespace isard::engine::continuous {

DelayHistory::DelayHistory(const Plan& plan)
    : plan_(plan), tracks_(plan.lagged.size() * lanes), last_read_(plan.history_of.size() * lanes) {}

double DelayHistory::Piece::at(double time) const {
    const double u = (time - start) * quarters_per_time;
    const Samples& d = differences;
    return d[0] + u * (d[1] + (u - 1) * (d[2] + (u - 2) * (d[3] + (u - 3) * d[4])));
}

void DelayHistory::clear(std::size_t lane) {
    for (std::size_t formula = 0; formula < plan_.lagged.size(); ++formula) tracks_[formula * lanes + lane].clear();
}

void DelayHistory::swap_lane(std::size_t lane, Saved& saved) {
    saved.tracks.resize(plan_.lagged.size());
    for (std::size_t formula = 0; formula < saved.tracks.size(); ++formula)
        tracks_[formula * lanes + lane].swap(saved.tracks[formula]);
    saved.last_read.resize(plan_.history_of.size());
    for (std::size_t lag = 0; lag < saved.last_read.size(); ++lag)
        std::swap(last_read_[lag * lanes + lane], saved.last_read[lag]);
}

double DelayHistory::latest(std::size_t formula, std::size_t lane, double time) const {
    return track(formula, lane).back().at(time);
}

void DelayHistory::add(const Runs& runs, std::size_t formula, std::size_t lane, double start, double length,
                       const Samples& values) {
    Piece piece{start, length > 0 ? 4 / length : 0, {values[0]}};
    if (length > 0) {
        Samples& d = piece.differences = values;
        for (std::size_t order = 1; order < d.size(); ++order) {
            for (std::size_t i = d.size() - 1; i >= order; --i) d[i] = (d[i] - d[i - 1]) / static_cast<double>(order);
        }
    }
    std::vector<Piece>& pieces = tracks_[formula * lanes + lane];
    if (pieces.size() == pieces.capacity()) drop_old_pieces(runs, formula, lane, start);
    pieces.push_back(piece);
}

void DelayHistory::drop_old_pieces(const Runs& runs, std::size_t formula, std::size_t lane, double now) {
    double longest = 0;
    for (std::size_t lag = 0; lag < plan_.history_of.size(); ++lag) {
        if (plan_.history_of[lag] == formula)
            longest = std::max(longest, runs.rows[plan_.layout.lag_spans + lag][lane]);
    }
    std::vector<Piece>& pieces = tracks_[formula * lanes + lane];
    const auto recent = std::ranges::partition_point(pieces, [&](const Piece& p) { return p.start + longest < now; });
    // Unless that frees half of the room, growing is cheaper.
    if (recent - pieces.begin() > pieces.end() - recent) pieces.erase(pieces.begin(), recent - 1);
}

void DelayHistory::load_lags(Runs& runs, LaneSet among) {
    const Row& times = runs.rows[plan_.layout.time];
    for (std::size_t lag = 0; lag < plan_.history_of.size(); ++lag) {
        const std::size_t formula = plan_.history_of[lag];
        const Row& spans = runs.rows[plan_.layout.lag_spans + lag];
        Row& values = runs.rows[plan_.layout.lags + lag];
        LaneSet reads_present = 0;
        for_each_lane(among & runs.alive, [&](std::size_t lane) {
            const std::vector<Piece>& pieces = track(formula, lane);
            if (pieces.empty() || spans[lane] == 0) {
                reads_present |= lane_bit(lane);
                return;
            }
            const auto has_begun = [&](std::size_t i) { return is_due(pieces[i].start + spans[lane], times[lane]); };
            std::size_t piece = std::min(last_read_[lag * lanes + lane], pieces.size() - 1);
            while (piece > 0 && !has_begun(piece)) --piece;
            while (piece + 1 < pieces.size() && has_begun(piece + 1)) ++piece;
            last_read_[lag * lanes + lane] = piece;
            values[lane] = pieces[piece].at(times[lane] - spans[lane]);
        });
        if (reads_present == 0) continue;
        const Program& present = plan_.present_values[formula];
        runs.compute(present);
        for_each_lane(reads_present, [&](std::size_t lane) { values[lane] = runs.rows[present.result(0)][lane]; });
    }
}

}  // namespace isard::engine::continuous
