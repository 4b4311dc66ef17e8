#include "likelihood/task.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace isard::likelihood {
namespace {

class NumberReader {
public:
    explicit NumberReader(std::span<const double> numbers) : numbers_(numbers) {}

    double number() { return take(1).front(); }
    std::size_t count() { return static_cast<std::size_t>(number()); }
    /// Its size comes first.
    template <class T>
    std::vector<T> list() {
        std::vector<T> values;
        for (const double value : take(count())) values.push_back(static_cast<T>(value));
        return values;
    }
    Eigen::MatrixXd matrix(std::size_t rows, std::size_t columns) {
        return Eigen::MatrixXd::Map(take(rows * columns).data(), static_cast<Eigen::Index>(rows),
                                    static_cast<Eigen::Index>(columns));
    }

private:
    std::span<const double> take(std::size_t size) {
        if (size > numbers_.size()) throw std::logic_error("a batch's task is cut short");
        return std::exchange(numbers_, numbers_.subspan(size)).first(size);
    }

    std::span<const double> numbers_;
};

Proposal read_proposal(NumberReader& read, const priors::JointPrior& prior) {
    Subset subset{&prior, read.list<std::size_t>(), read.list<std::size_t>()};
    const std::size_t size = subset.size();
    for (Eigen::MatrixXd& slopes : subset.slopes) slopes = read.matrix(size, subset.followed.size());
    Proposal proposal{std::make_shared<const Subset>(std::move(subset))};
    for (Mixture& mixture : proposal.mixtures) {
        for (std::size_t left = read.count(); left > 0; --left) {
            Mixture::Component component{read.number(), read.number(), read.matrix(size, 1), read.matrix(size, size)};
            mixture.components.push_back(std::move(component));
        }
    }
    return proposal;
}

Allocation read_allocation(NumberReader& read) {
    Allocation allocation{read.number(), read.count(), read.count()};
    const std::size_t times = read.count();
    const std::size_t terms = read.count();
    const std::size_t predictors = read.count();
    allocation.centre = read.matrix(predictors, 1);
    allocation.spread = read.matrix(predictors, 1);
    allocation.slopes = read.matrix(times, terms);
    allocation.lowest = read.matrix(times, 1);
    allocation.highest = read.matrix(times, 1);
    allocation.least_survival = read.number();
    return allocation;
}

}  // namespace

std::vector<double> Task::pack() const {
    std::vector<double> numbers;
    const auto put = [&](auto... values) { (numbers.push_back(static_cast<double>(values)), ...); };
    const auto put_all = [&](const auto& matrix) {
        numbers.insert(numbers.end(), matrix.data(), matrix.data() + matrix.size());
    };
    const auto put_list = [&](const auto& list) {
        put(list.size());
        for (const auto value : list) put(value);
    };
    put(static_cast<int>(kind), largest_score, steps, step_size, power, filters_again, moves_hyperparameters,
        moves_shared, particles, first_index, first_stream, proposals.size(), starts.size(), held_scales.size());
    for (const Scale scale : held_scales) put(static_cast<int>(scale));
    put_list(unit_particles);
    for (const Proposal& proposal : proposals) {
        put_list(proposal.subset->parameters);
        put_list(proposal.subset->followed);
        std::ranges::for_each(proposal.subset->slopes, put_all);
        for (const Mixture& mixture : proposal.mixtures) {
            put(mixture.components.size());
            for (const Mixture::Component& component : mixture.components) {
                put(component.weight, component.degrees_of_freedom);
                put_all(component.centre);
                put_all(component.root);
            }
        }
    }
    for (const Draw& start : starts) {
        put_all(start.scores);
        put_list(start.parameters);
        put(start.log_likelihood);
        put_list(start.by_unit);
        put_list(start.expected.values);
        put_list(start.expected.noise_arguments);
        put_list(start.streams);
        put_list(start.filter_streams);
    }
    put(keeps_partial_logs, allocation.has_value());
    if (allocation) {
        put(allocation->usual, allocation->least, allocation->most, allocation->slopes.rows(),
            allocation->slopes.cols(), allocation->centre.size());
        put_all(allocation->centre);
        put_all(allocation->spread);
        put_all(allocation->slopes);
        put_all(allocation->lowest);
        put_all(allocation->highest);
        put(allocation->least_survival);
    }
    return numbers;
}

// Braces read their parts in order.
Task Task::unpack(std::span<const double> numbers, const priors::JointPrior& prior) {
    NumberReader read(numbers);
    Task task{.kind = static_cast<Kind>(read.count()),
              .largest_score = read.number(),
              .steps = read.count(),
              .step_size = read.number(),
              .power = read.number(),
              .filters_again = read.count() > 0,
              .moves_hyperparameters = read.count() > 0,
              .moves_shared = read.count() > 0,
              .particles = read.count(),
              .first_index = read.count(),
              .first_stream = read.count()};
    task.proposals.resize(read.count());
    task.starts.resize(read.count());
    task.held_scales.resize(read.count());
    for (Scale& scale : task.held_scales) scale = all_scales.at(read.count());
    task.unit_particles = read.list<std::size_t>();
    for (Proposal& proposal : task.proposals) proposal = read_proposal(read, prior);
    for (Draw& start : task.starts) {
        start = {{read.matrix(prior.size(), 1), read.list<double>()}, read.number()};
        start.by_unit = read.list<double>();
        start.expected = {read.list<double>(), read.list<double>()};
        start.streams = read.list<std::uint64_t>();
        start.filter_streams = read.list<std::uint64_t>();
    }
    task.keeps_partial_logs = read.count() > 0;
    if (read.count() > 0) task.allocation = read_allocation(read);
    return task;
}

}  // namespace isard::likelihood
