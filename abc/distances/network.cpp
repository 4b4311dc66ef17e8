// A perceptron with two hidden layers, trained by Adam (Kingma and Ba 2015) and stopped where it does best on rows that
// it was not trained on. Its arithmetic is only + - * / and roots, which every processor rounds alike.
#include "abc/distances/network.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "support/random.hpp"

namespace isard::abc {
namespace {

using Eigen::Index;
using Eigen::MatrixXf;

constexpr Index hidden_units = 48;
constexpr Index batch_size = 64;
constexpr int epochs = 40;
constexpr float highest_rate = 0.005F;
/// One row in so many is held out.
constexpr Index held_out_divisor = 8;

/// Each layer's last column is its bias. The columns of the other matrices are rows of the data.
using Layers = std::array<MatrixXf, 3>;

struct Pass {
    Pass(const Layers& layers, const MatrixXf& inputs) {
        values[0] = inputs;
        for (std::size_t i = 0; i < layers.size(); ++i) {
            const MatrixXf& layer = layers.at(i);
            MatrixXf& sums = values.at(i + 1);
            sums.noalias() = layer.leftCols(layer.cols() - 1) * values.at(i);
            sums.colwise() += layer.col(layer.cols() - 1);
            if (i + 1 == layers.size()) break;
            // A smooth rectifier: x times a gate that rises from 0 to 1.
            const Eigen::ArrayXXf damping = 1 / (1 + sums.array().abs());
            const Eigen::ArrayXXf gate = 0.5F + 0.5F * sums.array() * damping;
            slopes.at(i) = gate + 0.5F * sums.array() * damping.square();
            sums.array() *= gate;
        }
    }

    /// Of a loss, given its derivatives by the outputs.
    [[nodiscard]] Layers gradients(const Layers& layers, MatrixXf by_output) const {
        Layers found;
        for (std::size_t i = layers.size(); i-- > 0;) {
            const Index inputs = layers.at(i).cols() - 1;
            found.at(i).resizeLike(layers.at(i));
            found.at(i).leftCols(inputs).noalias() = by_output * values.at(i).transpose();
            found.at(i).col(inputs) = by_output.rowwise().sum();
            if (i > 0) by_output = (layers.at(i).leftCols(inputs).transpose() * by_output).array() * slopes.at(i - 1);
        }
        return found;
    }

    std::array<MatrixXf, 4> values;
    std::array<Eigen::ArrayXXf, 2> slopes;
};

class Adam {
public:
    explicit Adam(const Layers& layers) {
        for (std::size_t i = 0; i < layers.size(); ++i)
            means_.at(i) = squares_.at(i) = MatrixXf::Zero(layers.at(i).rows(), layers.at(i).cols());
    }

    void step(Layers& layers, const Layers& gradients, float rate) {
        constexpr float mean_memory = 0.9F;
        constexpr float square_memory = 0.99F;
        constexpr float weight_decay = 0.05F;
        // It also keeps the running sums of an unused weight above the subnormal numbers, which are slow.
        constexpr float tiny = 1e-15F;
        mean_filled_ = mean_memory * mean_filled_ + (1 - mean_memory);
        square_filled_ = square_memory * square_filled_ + (1 - square_memory);
        for (std::size_t i = 0; i < layers.size(); ++i) {
            const auto gradient = gradients.at(i).array() + tiny;
            auto mean = means_.at(i).array();
            auto square = squares_.at(i).array();
            mean = mean_memory * mean + (1 - mean_memory) * gradient;
            square = square_memory * square + (1 - square_memory) * gradient.square();
            layers.at(i).array() = (1 - rate * weight_decay) * layers.at(i).array() -
                                   rate / mean_filled_ * mean / (square * (1 / square_filled_) + tiny).sqrt();
        }
    }

private:
    Layers means_;
    Layers squares_;
    float mean_filled_ = 0;
    float square_filled_ = 0;
};

Layers random_layers(Index inputs, Index outputs, RandomStream& random) {
    Layers layers{MatrixXf::Zero(hidden_units, inputs + 1), MatrixXf::Zero(hidden_units, hidden_units + 1),
                  MatrixXf::Zero(outputs, hidden_units + 1)};
    for (MatrixXf& layer : std::span(layers).first(2)) {
        const double bound = std::sqrt(3 / static_cast<double>(layer.cols()));
        for (float& weight : layer.reshaped()) weight = static_cast<float>(bound * (2 * random.uniform() - 1));
    }
    return layers;
}

Layers trained_layers(const MatrixXf& inputs, const MatrixXf& outputs, RandomStream& random) {
    Layers layers = random_layers(inputs.rows(), outputs.rows(), random);
    const Index held_out = inputs.cols() / held_out_divisor;
    if (held_out == 0) return layers;
    std::vector<Index> order(static_cast<std::size_t>(inputs.cols() - held_out));
    std::iota(order.begin(), order.end(), held_out);
    Adam adam(layers);
    Layers best = layers;
    double least_loss = std::numeric_limits<double>::infinity();
    for (int epoch = 0;; ++epoch) {
        constexpr float least_error = 1e-4F;
        const Eigen::ArrayXf errors =
            (Pass(layers, inputs.leftCols(held_out)).values.back() - outputs.leftCols(held_out))
                .array()
                .square()
                .rowwise()
                .mean() +
            least_error;
        const double loss = errors.cast<double>().prod();
        if (loss < least_loss) best = layers;
        least_loss = std::min(least_loss, loss);
        if (epoch == epochs) return best;
        for (std::size_t i = order.size(); i > 1; --i) std::swap(order[i - 1], order[random() % i]);
        const float rate = highest_rate * static_cast<float>(epochs - epoch) / epochs;
        for (std::size_t first = 0; first < order.size(); first += batch_size) {
            const std::span<const Index> rows =
                std::span(order).subspan(first, std::min<std::size_t>(batch_size, order.size() - first));
            const Pass pass(layers, inputs(Eigen::all, rows));
            // Each output counts by its precision, so that one which is hard to tell does not drown the others.
            const MatrixXf by_output = (pass.values.back() - outputs(Eigen::all, rows)).array().colwise() / errors;
            adam.step(layers, pass.gradients(layers, by_output), rate);
        }
    }
}

}  // namespace

struct Network::Weights {
    /// Standardised, with outliers drawn in.
    [[nodiscard]] MatrixXf scaled(const Eigen::Ref<const Eigen::MatrixXd>& inputs) const {
        constexpr double furthest = 5;
        return ((inputs.array().colwise() - means).colwise() * factors).min(furthest).max(-furthest).cast<float>();
    }

    Eigen::ArrayXd means;
    Eigen::ArrayXd factors;
    Layers layers;
};

Network::Network(std::span<const double> inputs, std::span<const double> outputs, std::size_t rows, std::uint64_t seed)
    : weights_(std::make_unique<Weights>()) {
    const auto as_matrix = [rows](std::span<const double> values) {
        return Eigen::Map<const Eigen::MatrixXd>(values.data(), static_cast<Index>(values.size() / rows),
                                                 static_cast<Index>(rows));
    };
    weights_->means = as_matrix(inputs).rowwise().mean();
    const Eigen::ArrayXd sds = (as_matrix(inputs).array().colwise() - weights_->means).square().rowwise().mean().sqrt();
    weights_->factors = (sds > 1e-12 * weights_->means.abs()).select(1 / sds, 0);
    RandomStream random(seed, Purpose::training, 0);
    weights_->layers = trained_layers(weights_->scaled(as_matrix(inputs)), as_matrix(outputs).cast<float>(), random);
}

Network::~Network() = default;

void Network::predict(std::span<const double> input, std::span<double> output) const {
    const Pass pass(weights_->layers,
                    weights_->scaled(Eigen::Map<const Eigen::MatrixXd>(input.data(), std::ssize(input), 1)));
    std::copy_n(pass.values.back().data(), output.size(), output.begin());
}

}  // namespace isard::abc
