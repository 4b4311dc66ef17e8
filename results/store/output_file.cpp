#include "results/store/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

#include "support/error.hpp"

namespace isard::results {
namespace {

bool is_same_file(int descriptor, const std::string& path) {
    struct stat opened {};
    struct stat named {};
    return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

/// The kernel drops the lock when its process ends, however that happens. Some network file systems have no locks.
bool try_lock(int descriptor) {
    struct flock whole {};
    whole.l_type = F_WRLCK;
    return fcntl(descriptor, F_OFD_SETLK, &whole) == 0 || (errno != EAGAIN && errno != EACCES);
}

}  // namespace

void throw_write_error(const std::string& path) {
    throw std::system_error(errno != 0 ? errno : EIO, std::generic_category(), fmt::format("cannot write '{}'", path));
}

void write_bytes(int descriptor, std::string_view bytes, const std::string& path) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) throw_write_error(path);
        bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
    }
}

void check_output(const std::string& path, bool may_replace, const std::vector<std::string>& inputs) {
    std::error_code error;
    if (!std::filesystem::exists(path, error)) return;
    if (!std::filesystem::is_regular_file(path, error))
        throw InputError(fmt::format("'{}' is not a plain file", path), "give the name of a file to write");
    for (const std::string& input : inputs) {
        if (std::filesystem::equivalent(path, input, error))
            throw InputError(fmt::format("'{}' is one of the inputs", path), "choose another name for the output");
    }
    if (!may_replace)
        throw InputError(fmt::format("'{}' already exists", path), "add --force to replace it, or choose another name");
}

OutputFile::OutputFile(const std::string& path, bool may_replace) : path_(path) {
    check_output(path, may_replace);
    std::error_code error;
    if (std::filesystem::is_symlink(path, error)) path_ = std::filesystem::weakly_canonical(path).string();
    draft_path_ = path_ + ".draft";
    // The last writer may rename the draft between our opening it and our locking it.
    while (descriptor_ < 0 || !is_same_file(descriptor_, draft_path_)) {
        if (descriptor_ >= 0) close(descriptor_);
        descriptor_ = open(draft_path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (descriptor_ < 0 && (errno == ENOSPC || errno == EDQUOT)) throw_write_error(path);
        if (descriptor_ < 0) {
            throw InputError(fmt::format("cannot write '{}': {}", path, std::generic_category().message(errno)),
                             "check that its folder exists, and that you may write there");
        }
        if (try_lock(descriptor_)) continue;
        close(descriptor_);
        throw InputError(fmt::format("another process is writing '{}'", path),
                         "wait for it to end, or choose another name");
    }
    mark_.emplace(draft_path_);
    if (ftruncate(descriptor_, 0) != 0) throw_write_error(path);
}

OutputFile::~OutputFile() {
    mark_.reset();
    if (!is_published_) unlink(draft_path_.c_str());
    close(descriptor_);
}

void OutputFile::write(std::string_view bytes) { write_bytes(descriptor_, bytes, path_); }

void OutputFile::publish() {
    if (fsync(descriptor_) != 0) throw_write_error(path_);
    mark_.reset();  // the draft's name may be another writer's once it is free
    if (rename(draft_path_.c_str(), path_.c_str()) != 0) throw_write_error(path_);
    is_published_ = true;
    // The new name must be on the disk before whatever it supersedes is removed.
    const int folder = open(std::filesystem::absolute(path_).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
    if (folder < 0) return;
    fsync(folder);
    close(folder);
}

void write_whole_file(const std::string& path, std::string_view bytes, bool may_replace) {
    OutputFile file(path, may_replace);
    file.write(bytes);
    file.publish();
}

}  // namespace isard::results
