#include "workflows/figure_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "results/store/output_file.hpp"
#include "support/error.hpp"
#include "support/words.hpp"

namespace isard::workflows {

void FigureFolder::check(const std::vector<std::string>& names) const {
    std::error_code error;
    if (!is_wanted() || !std::filesystem::exists(path, error)) return;
    if (!std::filesystem::is_directory(path, error))
        throw InputError(fmt::format("'{}' is not a folder", path), "give --figures the name of a folder");
    for (const std::string& name : names) results::check_output(fmt::format("{}/{}.svg", path, name), force);
}

void FigureFolder::save(const std::vector<results::Figure>& figures, const Context& context, Messages& messages) const {
    if (!is_wanted()) return;
    std::vector<std::string> names(figures.size());
    std::ranges::transform(figures, names.begin(), &results::Figure::name);
    check(names);
    std::error_code error;
    std::filesystem::create_directories(path, error);
    for (const results::Figure& figure : figures) {
        const std::string file = fmt::format("{}/{}.svg", path, figure.name);
        results::write_whole_file(file, figure.svg, force);
        context.wrote(FileKind::figure, file);
    }
    messages.notes.push_back(fmt::format("Saved {} in {}.", count_of(figures.size(), "figure"), path));
}

}  // namespace isard::workflows
