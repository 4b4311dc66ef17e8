#pragma once

#include "data/number_table.hpp"
#include "inference/block.hpp"

namespace isard::results {

/// Simulations made elsewhere, as a table with a row for each. Each column of numbers is a parameter or a statistic.
class ImportedTable {
public:
    /// `observed_path` names a table with one row of the same statistics.
    ImportedTable(const std::string& path, const std::string& observed_path,
                  const std::vector<std::string>& parameters);

    [[nodiscard]] const std::vector<inference::Observation>& observations() const { return observations_; }
    [[nodiscard]] const std::vector<std::string>& unused_columns() const { return source_.unused(); }
    /// Hands over the rows, once. A row with a missing statistic has failed; the others have the distance 0.
    void read(const inference::BlockSink& sink);

private:
    data::NumberTable source_;
    std::vector<std::size_t> parameter_columns_;
    std::vector<std::size_t> statistic_columns_;
    std::vector<inference::Observation> observations_;
};

}  // namespace isard::results
