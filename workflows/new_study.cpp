#include "workflows/new_study.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <set>

#include "results/store/output_file.hpp"
#include "support/error.hpp"
#include "support/words.hpp"

namespace isard::workflows {
namespace {

/// Each file's text, by its path under examples/.
const std::map<std::string, std::string_view>& example_files() {
    static const std::map<std::string, std::string_view> files = {
#include "example_files.inc"
    };
    return files;
}

/// An example may have other studies beside study.toml, or only one of another name.
std::string main_study(const std::vector<std::string>& paths) {
    std::string study;
    for (const std::string& path : paths) {
        if (std::filesystem::path(path).filename() == "study.toml") return path;
        if (study.empty() && path.ends_with(".toml")) study = path;
    }
    return study;
}

}  // namespace

std::vector<std::string> example_names() {
    std::set<std::string> names;
    for (const auto& file : example_files()) names.insert(file.first.substr(0, file.first.find('/')));
    return {names.begin(), names.end()};
}

results::Document new_study(const std::string& folder, const std::string& example, bool force, const Context& context) {
    const std::string prefix = (example.empty() ? "starter" : example) + '/';
    std::map<std::string, std::string_view> files;
    for (const auto& [path, text] : example_files()) {
        if (path.starts_with(prefix))
            files[(std::filesystem::path(folder) / path.substr(prefix.size())).string()] = text;
    }
    if (files.empty())
        throw InputError(fmt::format("there is no example '{}'", example), suggest(example, example_names()));
    for (const auto& file : files) results::check_output(file.first, force);
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    std::vector<std::string> written;
    for (const auto& [path, text] : files) results::write_whole_file(written.emplace_back(path), text, force);
    context.wrote(FileKind::study, main_study(written));
    return {.messages = {{fmt::format("Wrote {}. Its README.md gives the commands to try.", listed(written, 20))}, {}}};
}

}  // namespace isard::workflows
