#include "engine/lanes/actions.hpp"

#include <algorithm>
#include <boost/random/binomial_distribution.hpp>
#include <cmath>
#include <numeric>

#include "engine/run_errors.hpp"
#include "priors/prior.hpp"

namespace isard::engine {
namespace {

class Firing {
public:
    Firing(Runs& runs, const model::Action& action, const Program& program, LaneSet where, std::uint32_t first_site)
        : runs_(runs), plan_(*runs.plan), action_(action), where_(where), first_site_(first_site) {
        runs.compute(program);
        std::size_t results = action.changes.size() + 1;
        for (const model::Action::Change& change : action.changes) results += change.arguments.size();
        for (std::size_t i = 0; i < results; ++i) amounts_.push_back(runs.rows[program.result(i)]);
    }

    void apply() {
        if (action_.kind == ActionKind::move_share) return move(draw_shares());
        if (action_.kind == ActionKind::move_count) return move(draw_count());
        if (action_.family != nullptr) draw_amounts();
        for (std::size_t i = 0; i < action_.changes.size(); ++i) assign(action_.changes[i].subject, amounts_[i]);
    }

private:
    using ActionKind = model::Action::Kind;

    [[nodiscard]] LaneSet acting() const { return where_ & runs_.alive; }
    Row& held_in(std::size_t compartment) { return runs_.rows[plan_.layout.compartment(compartment)]; }

    bool require(bool is_valid, std::size_t lane, double amount) {
        if (!is_valid) runs_.fail(lane, action_.place, bad_amount(action_, amount));
        return is_valid;
    }

    void draw_amounts() {
        const priors::Family& family = *action_.family;
        std::vector<double> arguments;
        for_each_lane(acting(), [&](std::size_t lane) {
            RandomStream random = runs_.event_stream(lane, first_site_);
            std::size_t next = action_.changes.size() + 1;
            for (std::size_t i = 0; i < action_.changes.size(); ++i) {
                arguments.resize(action_.changes[i].arguments.size());
                if (arguments.empty()) continue;
                for (double& argument : arguments) argument = amounts_[next++][lane];
                if (const std::optional<priors::Prior> law = priors::Prior::make(family, arguments)) {
                    amounts_[i][lane] = law->draw(random);
                } else if (const std::optional<double> value = family.only_value(arguments)) {
                    amounts_[i][lane] = std::fmin(std::fmax(*value, arguments.end()[-2]), arguments.back());
                } else {
                    runs_.fail(lane, action_.place, bad_distribution(family, arguments));
                }
            }
        });
    }

    std::vector<Row> draw_shares() {
        std::vector<Row> moved(action_.changes.size());
        runs_.streams.phase = Streams::Phase::events;
        for (std::size_t i = 0; i < moved.size(); ++i) {
            const model::Action::Change& change = action_.changes[i];
            const bool is_drawn = !plan_.is_real(change.subject) && change.amount != expr::Graph::one;
            const Row& held = held_in(change.subject);
            Row exposed{};
            for_each_lane(acting(), [&](std::size_t lane) {
                const double given = amounts_[i][lane];
                const double share = std::clamp(given, 0.0, 1.0);
                if (held[lane] == 0 || !require(std::abs(given - share) <= share_tolerance, lane, given)) return;
                exposed[lane] = held[lane];
                moved[i][lane] = held[lane] * share;
                if (!is_drawn || plan_.kind != Kind::exact) return;
                RandomStream random = runs_.event_stream(lane, first_site_);
                const boost::random::binomial_distribution<std::int64_t> law(std::llround(held[lane]), share);
                moved[i][lane] = static_cast<double>(law(random));
            });
            if (!is_drawn || plan_.kind != Kind::binomial) continue;
            draw_binomial(runs_.streams, first_site_ + static_cast<std::uint32_t>(i), exposed, amounts_[i], moved[i]);
        }
        return moved;
    }

    std::vector<Row> draw_count() {
        std::vector<Row> moved(action_.changes.size());
        std::vector<double> held(moved.size());
        RandomSubset subset;
        for_each_lane(acting(), [&](std::size_t lane) {
            const double count = without_rounding_error(amounts_[moved.size()][lane]);
            if (!require(count >= 0 && count <= max_rate, lane, count)) return;
            for (std::size_t i = 0; i < held.size(); ++i) held[i] = held_in(action_.changes[i].subject)[lane];
            RandomStream random = runs_.event_stream(lane, first_site_);
            pick_animals(plan_.kind, held, count, random, subset);
            for (std::size_t i = 0; i < held.size(); ++i) moved[i][lane] = held[i];
        });
        return moved;
    }

    void move(const std::vector<Row>& moved) {
        for (std::size_t i = 0; i < moved.size(); ++i) {
            Row& from = held_in(action_.changes[i].subject);
            for_each_lane(acting(), [&](std::size_t lane) { from[lane] -= moved[i][lane]; });
        }
        for (std::size_t i = 0; i < moved.size(); ++i) {
            if (!action_.changes[i].to) continue;
            Row& to = held_in(*action_.changes[i].to);
            for_each_lane(acting(), [&](std::size_t lane) { to[lane] += moved[i][lane]; });
        }
    }

    void assign(std::size_t subject, const Row& amounts) {
        for_each_lane(acting(), [&](std::size_t lane) {
            const bool is_variable = action_.kind == ActionKind::set_variable;
            const double amount = is_variable ? amounts[lane] : without_rounding_error(amounts[lane]);
            if (!require(std::isfinite(amount) && (is_variable || amount >= 0), lane, amount)) return;
            if (is_variable) {
                runs_.rows[plan_.layout.variables + subject][lane] = amount;
                return;
            }
            double& held = held_in(subject)[lane];
            held = (action_.kind == ActionKind::add ? held : 0) +
                   (plan_.is_real(subject) ? amount : std::floor(amount + 0.5));
        });
    }

    Runs& runs_;
    const CommonPlan& plan_;
    const model::Action& action_;
    LaneSet where_;
    std::uint32_t first_site_;
    std::vector<Row> amounts_;  ///< copies, since an amount may be a count that the action changes
};

}  // namespace

void pick_animals(Kind engine, std::vector<double>& held, double count, RandomStream& random, RandomSubset& subset) {
    if (engine == Kind::ode) {
        const double total = std::accumulate(held.begin(), held.end(), 0.0);
        const double share = total > count ? count / total : 1;
        for (double& animals : held) animals *= share;
        return;
    }
    subset.draw(held, static_cast<std::int64_t>(std::min(std::floor(count + 0.5), 1e18)), random);
}

void apply_action(Runs& runs, const model::Action& action, const Program& amounts, LaneSet where,
                  std::uint32_t first_site) {
    Firing(runs, action, amounts, where, first_site).apply();
}

}  // namespace isard::engine
