#include "workflows/figure_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "results/store/output_file.hpp"
#include "support/error.hpp"
#include "support/words.hpp"
#include "workflows/replicates.hpp"

namespace isard::workflows {

void FigureFolder::check(const std::vector<std::string>& names) const {
    std::error_code error;
    if (!is_wanted() || !std::filesystem::exists(path, error)) return;
    if (!std::filesystem::is_directory(path, error))
        throw InputError(fmt::format("'{}' is not a folder", path), "give --figures the name of a folder");
    for (const std::string& name : names) results::check_output(fmt::format("{}/{}.svg", path, name), force);
}

void FigureFolder::save(const std::vector<results::Figure>& drawings, Messages& messages) const {
    if (!is_wanted()) return;
    std::vector<std::string> names(drawings.size());
    std::ranges::transform(drawings, names.begin(), &results::Figure::name);
    check(names);
    std::error_code error;
    std::filesystem::create_directories(path, error);
    for (const results::Figure& drawing : drawings)
        results::write_whole_file(fmt::format("{}/{}.svg", path, drawing.name), drawing.svg, force);
    messages.notes.push_back(fmt::format("Saved {} in {}.", count_of(drawings.size(), "figure"), path));
}

std::string footnote_for(bool is_synthetic) { return is_synthetic ? "Fitted to synthetic data" : ""; }

std::vector<results::Figure> draw_trajectories(const std::vector<results::TrajectoryPanel>& panels,
                                               const Timeline& timeline, const results::Figure& heading,
                                               const std::string& footnote) {
    constexpr std::size_t most = 12;
    std::vector<results::Figure> drawings;
    for (std::size_t first = 0; first < panels.size(); first += most) {
        results::Plot plot = results::trajectory_plot(
            {panels.data() + first, panels.data() + std::min(panels.size(), first + most)}, timeline);
        plot.name = first == 0 ? heading.name : fmt::format("{}-{}", heading.name, first / most + 1);
        plot.title = heading.title;
        plot.caption = heading.caption;
        drawings.push_back(results::draw(plot, footnote));
    }
    return drawings;
}

results::Trajectory trajectory_of(std::string name, const std::vector<double>& times, std::span<const double> values,
                                  std::size_t output, std::size_t outputs) {
    results::Trajectory trajectory{std::move(name), times};
    for (std::size_t time = 0; time < times.size(); ++time)
        trajectory.bands.push_back(results::Band::of(strided(values, time * outputs + output, times.size() * outputs)));
    return trajectory;
}

}  // namespace isard::workflows
