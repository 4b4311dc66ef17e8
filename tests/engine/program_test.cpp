#include "engine/lanes/program.hpp"

#include "engine/lanes/common_plan.hpp"
#include "expr/evaluator.hpp"
#include "model/model.hpp"
#include "tests/testing.hpp"

namespace isard::engine {
namespace {

RowId row_by_index(expr::Input input) { return static_cast<RowId>(input.index); }

/// As if its steps took all the rows before `first`.
struct PlanFromRow : CommonPlan {
    PlanFromRow(const model::FlatModel& flat, RowId first) : CommonPlan(Kind::binomial, flat, {}) {
        first_free_row_ = first;
        finish();
    }
    [[nodiscard]] double effective_time(double time) const override { return time; }
    [[nodiscard]] std::optional<double> stored_span(double span) const override { return span; }
};

}  // namespace

TEST(Program, HoldsOneRowForEachHerdAndKeepsTheOrderOfSums) {
    constexpr RowId count = 1000;
    expr::Graph graph;
    std::vector<expr::NodeId> roots;
    expr::NodeId sum = expr::Graph::zero;
    for (std::size_t herd = 0; herd < count; ++herd) {
        const expr::NodeId animals = graph.input(expr::Input::Kind::compartment, herd);
        sum = graph.add(sum, graph.divide(expr::Graph::one, animals));
        roots.push_back(graph.make(expr::Op::sqrt, animals));
    }
    // As an engine does, it builds on the rates only after the model has made them all.
    for (expr::NodeId& root : roots) root = graph.multiply(root, graph.constant(0.1));
    roots.push_back(sum);
    const Program program(graph, roots, row_by_index, count);
    EXPECT_LT(program.end_row(), 2 * count + 100);

    std::vector<Row> rows(program.end_row());
    for (std::size_t herd = 0; herd < count; ++herd) rows[herd].fill(static_cast<double>(herd + 1));
    program.prepare(rows.data());
    program.run(rows.data());
    const std::vector<double> expected =
        expr::Evaluator(graph, roots)([&](expr::Input input) { return rows[input.index][0]; });
    for (std::size_t root = 0; root < roots.size(); ++root) ASSERT_EQ(rows[program.result(root)][7], expected[root]);
}

TEST(CommonPlan, RefusesRowsWhoseOffsetsWouldNotFit) {
    const model::FlatModel flat = model::Model::from_text("states S\nflow f: new -> S total 1\n", "m").flatten({});
    constexpr RowId most = 8'388'608;
    EXPECT_EQ(PlanFromRow(flat, most - 1).row_count, most);
    EXPECT_THAT(refusal([&] { PlanFromRow(flat, most); }), AllOf(HasSubstr("m:2"), HasSubstr("at most 8388608")));
}

}  // namespace isard::engine
