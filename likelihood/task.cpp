#include "likelihood/task.hpp"

#include <stdexcept>
#include <utility>

namespace isard::likelihood {
namespace {

class NumberReader {
public:
    explicit NumberReader(std::span<const double> numbers) : numbers_(numbers) {}

    double number() { return take(1).front(); }
    std::size_t count() { return static_cast<std::size_t>(number()); }
    std::vector<double> list(std::size_t size) {
        const std::span<const double> taken = take(size);
        return {taken.begin(), taken.end()};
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

}  // namespace

std::vector<double> Task::pack() const {
    std::vector<double> numbers;
    const auto put = [&](auto... values) { (numbers.push_back(static_cast<double>(values)), ...); };
    const auto put_all = [&](const auto& matrix) {
        numbers.insert(numbers.end(), matrix.data(), matrix.data() + matrix.size());
    };
    put(static_cast<int>(kind), largest_score, steps, step_size, power, particles, first_index, first_stream,
        proposals.size(), starts.size());
    for (const Proposal& proposal : proposals) {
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
        put_all(start.parameters);
        put(start.log_likelihood);
    }
    return numbers;
}

// Braces read their parts in order.
Task Task::unpack(std::span<const double> numbers, const priors::JointPrior& prior) {
    const std::size_t size = prior.size();
    NumberReader read(numbers);
    Task task{.kind = static_cast<Kind>(read.count()),
              .largest_score = read.number(),
              .steps = read.count(),
              .step_size = read.number(),
              .power = read.number(),
              .particles = read.count(),
              .first_index = read.count(),
              .first_stream = read.count()};
    task.proposals.resize(read.count(), {&prior});
    task.starts.resize(read.count());
    for (Proposal& proposal : task.proposals) {
        for (Mixture& mixture : proposal.mixtures) {
            for (std::size_t left = read.count(); left > 0; --left) {
                Mixture::Component component{read.number(), read.number(), read.matrix(size, 1),
                                             read.matrix(size, size)};
                mixture.components.push_back(std::move(component));
            }
        }
    }
    for (Draw& start : task.starts) start = {{read.matrix(size, 1), read.list(size)}, read.number()};
    return task;
}

}  // namespace isard::likelihood
