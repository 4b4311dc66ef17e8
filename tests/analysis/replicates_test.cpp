#include <cmath>

#include "analysis/intervals.hpp"
#include "analysis/replicates.hpp"
#include "analysis/trajectories.hpp"
#include "tests/analysis/studies.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {

TEST(Replicates, CountFailuresAndNameTheEarliestAcrossBatches) {
    const model::FlatModel flat = study_from(death_model).flatten({"rate"}, {{"I"}});
    std::vector<double> rates(300, 0.1);
    rates[70] = -1;
    rates[290] = -2;
    const ReplicateValues found = Replicates{flat, engine::Kind::exact, {{1, 0}}, rates.size(), 1, rates}.collect({2});
    EXPECT_EQ(found.diagnostics.failed.count, 2U);
    EXPECT_EQ(found.diagnostics.failed.first_run, 70U);
    EXPECT_THAT(found.diagnostics.failed.first_error, HasSubstr("with rate = -1"));
    for (std::size_t run = 0; run < rates.size(); ++run)
        EXPECT_EQ(std::isnan(found.values[run]), rates[run] < 0) << run;

    const Replicates all_fail{flat, engine::Kind::exact, {{1, 0}}, 2, 1, {-1, -1}};
    EXPECT_THAT(refusal([&] { static_cast<void>(all_fail.collect({})); }), HasSubstr("every run failed"));
}

TEST(Trajectories, HoldEveryObservableForEachLevelAtEachTime) {
    const study::Study study = study_from(R"(
        strata age = young, old
        states S, I
        init S[young] = 1
        init S[old] = 2
        init I[young] = 3
        init I[old] = 4
        on 1:
            set I = 0
    )");
    const auto layout = TrajectoryLayout::of(study, {0, 2}, {"age"});
    const model::FlatModel flat = study.flatten({}, layout.outputs());
    const Replicates run{flat, study.engine, output_points_at(layout.times, flat.outputs.size())};
    EXPECT_THAT(run.collect({}).values, ElementsAre(1, 3, 2, 4, 1, 0, 2, 0));
}

TEST(Band, LeavesOutRunsWithoutAValue) {
    EXPECT_THAT(Band::of({40, NAN, 0, 20, NAN}),
                testing::FieldsAre(testing::DoubleEq(1), 10, 20, 30, testing::DoubleEq(39)));
}

}  // namespace isard::analysis
