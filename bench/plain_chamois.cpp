#include <array>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <chrono>
#include <cmath>
#include <utility>

#include "bench/plain.hpp"
#include "bench/plain_draws.hpp"

namespace isard::bench {
namespace {

enum Age : std::size_t { newborn, juvenile, subadult, adult, old, very_old, ages };
enum Sex : std::size_t { female, male, sexes };

/// Management is off in the study, so nobody is vaccinated.
struct Cell {
    int s = 0, t = 0, r = 0, p = 0, s0 = 0, rg = 0;
    [[nodiscard]] int size() const { return s + t + r + p + s0 + rg; }
};

struct Day {
    bool mating, gestation, calving, is_turn_of_year, is_introduction;
};

std::vector<Day> calendar() {
    using namespace std::chrono;
    std::vector<Day> days;
    for (sys_days date = 1984y / 8 / 1; date < sys_days(2010y / 10 / 15); date += std::chrono::days(1)) {
        const year_month_day parts(date);
        const month_day day = parts.month() / parts.day();
        days.push_back({day >= November / 5 || day <= January / 7, day >= November / 5 || day <= July / 1,
                        day >= April / 30 && day <= July / 1, day == July / 2, parts == 1991y / 6 / 1});
    }
    return days;
}

double hazard(double risk, double span) { return -std::log1p(-risk) / span; }

class Chamois {
public:
    Chamois(Generator& random, std::size_t days) : random_(random), crowding_(days), cases_(days) {
        boost::random::uniform_01<> uniform;
        beta_t_ = 0.05 * uniform(random);
        beta_p_ = uniform(random);
        disease_ = hazard(0.99 * uniform(random), 51);
        constexpr std::array<std::array<int, sexes>, ages> start = {
            {{0, 0}, {100, 100}, {70, 65}, {200, 140}, {65, 30}, {20, 10}}};
        constexpr std::array<std::array<double, sexes>, ages> risks = {
            {{}, {}, {0.105, 0.143}, {0.07, 0.12}, {0.15, 0.22}, {0.35, 0.45}}};
        for (std::size_t age = 0; age < ages; ++age) {
            for (const Sex sex : {female, male}) {
                cells_[age][sex].s = start[age][sex];
                exits_[age][sex] = exits_for(hazard(risks[age][sex], 365), age);
            }
        }
    }

    void live(std::size_t today, const Day& day) {
        if (day.is_turn_of_year) grow_older();
        if (day.is_introduction) ++cells_[newborn][female].p;
        const std::array<double, 3> forces = measure(today, day);
        const Exits young = exits_for(hazard(0.10 + 0.49 * crowding_[today], 365), newborn);
        cases_[today] = total_cases_;
        Cell born;
        for (std::size_t age = 0; age < ages; ++age) {
            for (const Sex sex : {female, male}) {
                const bool is_mother = sex == female && age >= subadult;
                const double force = forces[sex == female || age <= juvenile ? 0 : age == subadult ? 1 : 2];
                const Cell survivors =
                    move(age, sex, age <= juvenile ? young : exits_[age][sex], force, is_mother && day.gestation);
                if (is_mother && day.calving) give_birth(today, age, survivors, born);
            }
        }
        for (int Cell::*state : {&Cell::s, &Cell::s0, &Cell::r, &Cell::p}) {
            const int females = binomial(random_, born.*state, 0.5);
            cells_[newborn][female].*state += females;
            cells_[newborn][male].*state += born.*state - females;
        }
    }

    [[nodiscard]] int size() const {
        int total = 0;
        for (const auto& both : cells_) total += both[female].size() + both[male].size();
        return total;
    }

private:
    /// A class's death rate, and the chances of leaving each state whose rates do not depend on the force.
    struct Exits {
        double death, waning, t, r, p, s0, rg;
    };
    static constexpr double recovery = 1.0 / 51, antibody_loss = 1.0 / 60;

    [[nodiscard]] Exits exits_for(double death, std::size_t age) const {
        static const double persistent_death = hazard(0.75, 365);
        const double waning = age >= adult ? 1.0 / (8 * 365) : 0;
        return {death,
                waning,
                probability_of(death + disease_ + recovery),
                probability_of(death + waning),
                probability_of(death + persistent_death),
                probability_of(death + antibody_loss),
                age >= subadult ? probability_of(death) : 0};
    }

    /// The forces on the herd, the subadult males and the bucks.
    std::array<double, 3> measure(std::size_t today, const Day& day) {
        std::array<double, 3> contacts{};
        std::array<double, 3> sizes{};
        for (std::size_t age = 0; age < ages; ++age) {
            for (const Sex sex : {female, male}) {
                const std::size_t group = sex == female || age <= juvenile ? 0 : age == subadult ? 1 : 2;
                contacts[group] += beta_t_ * cells_[age][sex].t + beta_p_ * cells_[age][sex].p;
                sizes[group] += cells_[age][sex].size();
            }
        }
        const double all = sizes[0] + sizes[1] + sizes[2];
        crowding_[today] = 1 / (1 + std::exp(0.0012 * (3000 - all)));
        const auto ratio = [](double a, double b) { return a == 0 ? 0 : a / b; };
        const double mixed = ratio(contacts[0] + contacts[1] + contacts[2], all);
        if (day.mating) return {mixed, mixed, mixed};
        return {ratio(contacts[0] + contacts[1], sizes[0] + sizes[1]), mixed,
                ratio(contacts[1] + contacts[2], sizes[1] + sizes[2])};
    }

    /// Returns those who were in each state and have not died.
    Cell move(std::size_t age, Sex sex, const Exits& exits, double force, bool is_pregnant) {
        Cell& cell = cells_[age][sex];
        const int from_s = cell.s == 0 ? 0 : binomial(random_, cell.s, probability_of(exits.death + force));
        const int from_t = binomial(random_, cell.t, exits.t);
        const int from_r = binomial(random_, cell.r, exits.r);
        const int from_s0 = binomial(random_, cell.s0, exits.s0);
        const int infected = from_s == 0 ? 0 : binomial(random_, from_s, force / (exits.death + force));
        const int recovered =
            from_t == 0 ? 0 : binomial(random_, from_t, recovery / (exits.death + disease_ + recovery));
        const int waned = from_r == 0 ? 0 : binomial(random_, from_r, exits.waning / (exits.death + exits.waning));
        const int unprotected =
            from_s0 == 0 ? 0 : binomial(random_, from_s0, antibody_loss / (exits.death + antibody_loss));
        cell.p -= binomial(random_, cell.p, exits.p);
        cell.rg -= binomial(random_, cell.rg, exits.rg);
        const Cell survivors{
            cell.s - from_s + infected, cell.t - from_t + recovered, cell.r - from_r + waned, cell.p, 0, cell.rg};
        cell.s += waned + unprotected - from_s;
        cell.t += infected - from_t;
        cell.r -= from_r;
        cell.s0 -= from_s0;
        if (is_pregnant) {
            cell.rg += recovered;
        } else {
            cell.r += recovered;
        }
        if (sex == female) total_cases_[age] += infected;
        return survivors;
    }

    void give_birth(std::size_t today, std::size_t age, const Cell& mothers, Cell& born) {
        constexpr std::array<double, ages> fertility = {0, 0, 0.65, 0.9, 0.8, 0.5};
        const auto ago = [&](std::size_t days) { return today - std::min(today, days); };
        const double probability =
            probability_of(fertility[age] * (age == subadult ? 1 - crowding_[ago(730)] : 1) / 63);
        born.s0 += binomial(random_, mothers.r, probability);
        born.s += binomial(random_, mothers.s, probability);
        born.r += binomial(random_, mothers.t, probability);
        born.p += binomial(random_, mothers.p, probability / 2);
        const double cases = cases_[ago(50)][age] - cases_[ago(221)][age];
        if (cases == 0) return;
        const int births = binomial(random_, mothers.rg, probability);
        const int early = binomial(random_, births, (cases_[ago(85)][age] - cases_[ago(221)][age]) / cases);
        born.p += binomial(random_, early, 0.5);
        born.r += births - early;
    }

    void grow_older() {
        constexpr std::array<double, very_old> moving = {1, 1, 1, 1.0 / 6, 1.0 / 5};
        for (const Sex sex : {female, male}) {
            for (auto& both : cells_) both[sex].r += std::exchange(both[sex].rg, 0);
            cells_[juvenile][sex].s += std::exchange(cells_[juvenile][sex].s0, 0);
            for (std::size_t age = very_old; age-- > 0;) {
                for (int Cell::*state : {&Cell::s, &Cell::t, &Cell::r, &Cell::p, &Cell::s0}) {
                    const int moved = binomial(random_, cells_[age][sex].*state, moving[age]);
                    cells_[age][sex].*state -= moved;
                    cells_[age + 1][sex].*state += moved;
                }
            }
        }
    }

    Generator& random_;
    double beta_t_, beta_p_, disease_;
    std::array<std::array<Cell, sexes>, ages> cells_{};
    std::array<std::array<Exits, sexes>, ages> exits_{};
    std::array<int, ages> total_cases_{};
    std::vector<double> crowding_;
    std::vector<std::array<int, ages>> cases_;
};

}  // namespace

std::vector<double> plain_chamois(std::size_t runs, std::uint64_t seed) {
    static const std::vector<Day> days = calendar();
    Generator random(seed);
    std::vector<double> counts(runs);
    for (double& count : counts) {
        Chamois population(random, days.size());
        for (std::size_t today = 0; today < days.size(); ++today) population.live(today, days[today]);
        count = population.size() * std::exp(boost::random::normal_distribution<>(0, 0.1)(random));
    }
    return counts;
}

}  // namespace isard::bench
