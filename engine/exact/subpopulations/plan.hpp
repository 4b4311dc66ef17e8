#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/continuous/time_plan.hpp"
#include "engine/exact/subpopulations/partition.hpp"
#include "engine/lanes/checks.hpp"
#include "model/transfers.hpp"

namespace isard::engine::subpopulations {

/// Many short lists in one array, so that a list can be fetched into the cache before it is needed.
template <class Item>
class Lists {
public:
    void add(const Item& item) { items_.push_back(item); }
    void end_list() { starts_.push_back(static_cast<std::uint32_t>(items_.size())); }
    [[nodiscard]] std::span<const Item> operator[](std::size_t list) const {
        return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
    }

private:
    std::vector<Item> items_;
    std::vector<std::uint32_t> starts_ = {0};
};

/// What the runs share of a model for which runs_by_subpopulation() holds.
class Plan final : public continuous::TimePlan {
public:
    Plan(const model::FlatModel& flat, std::vector<OutputPoint> wanted);

    struct Subpopulation {
        std::uint64_t salt;  ///< makes the generator's key its own
        RowId since;         ///< the time of its last jump, or of the last change to its rates
        RowId clock;         ///< the hazard that must pass from then until its next jump
        RowId draws;         ///< how many clocks it has drawn
        RowId bad_birth;     ///< not 0 if a birth's rate or share is out of range; the unused row if none can be
    };
    /// For each of the groups of compartments in one table of movements.
    struct MovementGroups {
        Lists<RowId> rows;
        Lists<std::uint32_t> subpopulations;
        /// Groups of any tables are in one herd if they share a compartment or a subpopulation.
        std::vector<std::uint32_t> herds;
    };
    /// The values of one lag at the times that the outputs need. A lag that other lags read has one for each reader.
    struct LagRecord {
        std::size_t lag;
        std::optional<std::size_t> reader;  ///< the record whose formula reads it, which comes earlier; else an output
        RowId taken;                        ///< how many values it holds
        RowId values;                       ///< the first of a row for each output time
        std::vector<std::size_t> inner;     ///< the records that its formula reads
    };

    std::vector<Subpopulation> subpopulations;
    // For each subpopulation. All their instructions write to the same few rows, which so stay in the fastest cache.
    Lists<Program::Instruction> instructions;
    Lists<RowId> operands;
    Lists<Channel> channels;
    Lists<Check> checks;
    Lists<RowId> changed_rows;

    std::vector<MovementGroups> movement_groups;  ///< for each event
    std::size_t herd_count = 0;
    std::vector<double> output_times;  ///< each once
    std::vector<LagRecord> lag_records;
    std::vector<std::size_t> output_records;  ///< those that the outputs read
    /// When a season or a series changes, and whether the rates read it.
    std::vector<std::pair<double, bool>> periods;

    std::optional<Program> shared_rates;  ///< the parts of the rates that no jump changes
    std::optional<Program> outputs;
    std::optional<Program> switches;  ///< the fixed times that the rates compare t with
    std::size_t switch_count = 0;

    RowId jumps_made;
    RowId events_fired;
    RowId next_event;   ///< the time of the next event that is not a table of movements
    RowId next_switch;  ///< the next time at which a comparison with t may change
    RowId next_record;  ///< the next time at which a lag's value must be recorded
    RowId state_end;    ///< the rows before this one are all of a run but its clocks
    RowId totals;       ///< the first of the rows for the running totals of one subpopulation's rates
    RowId held;         ///< the first of the rows for the running totals of one movement's animals

private:
    /// The formulas of one subpopulation.
    struct Formulas {
        std::vector<model::Transfer> transfers;
        std::vector<expr::NodeId> counts;  ///< of each transfer
        std::vector<std::size_t> flows;
        std::vector<std::size_t> births;
        expr::NodeId bad_birth{};
        std::vector<expr::NodeId> roots;
    };

    RowId take_rows(std::size_t count);
    std::vector<Formulas> formulas_of(const Partition& partition);
    void plan_rates(const Partition& partition);
    void plan_subpopulation(const Subpopulation& own, const Formulas& formulas, std::span<const RowId> row_of);
    void plan_movement_groups(const Partition& partition);
    void plan_herds(const Partition& partition);
    std::vector<std::size_t> plan_lag_records(std::span<const expr::NodeId> formulas,
                                              std::optional<std::size_t> reader);
    void plan_periods();
};

}  // namespace isard::engine::subpopulations
