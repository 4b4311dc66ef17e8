#include "results/store/file_access.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>

namespace isard::results {
namespace {

constexpr mode_t all_permissions = 0777;
constexpr mode_t for_the_owner = 0600;

/// With such a list, the mode's bits for the group mean something else. So the mode is never copied without it.
bool copy_access_list(const std::string& model, int descriptor) {
    constexpr const char* name = "system.posix_acl_access";
    constexpr std::size_t max_bytes = 65536;
    std::string list(max_bytes, '\0');
    const ssize_t size = getxattr(model.c_str(), name, list.data(), list.size());
    if (size > 0) return fsetxattr(descriptor, name, list.data(), static_cast<std::size_t>(size), 0) == 0;
    fremovexattr(descriptor, name);  // the folder may have given it one
    return true;
}

bool apply_access(const std::string& model, int descriptor, mode_t allowed, mode_t added) {
    struct stat wanted {};
    struct stat now {};
    if (stat(model.c_str(), &wanted) != 0) return true;
    if (fstat(descriptor, &now) != 0) return false;
    // Only root can give a file away, and others only to a group of their own.
    const bool has_group = fchown(descriptor, wanted.st_uid, wanted.st_gid) == 0 || now.st_gid == wanted.st_gid ||
                           fchown(descriptor, now.st_uid, wanted.st_gid) == 0;
    mode_t mode = (wanted.st_mode & allowed) | added;
    if (!has_group || !copy_access_list(model, descriptor)) mode &= ~mode_t{S_IRWXG} | (mode & S_IRWXO) << 3U;
    // Some file systems have one mode for all files, and a colleague's file cannot be changed.
    return fchmod(descriptor, mode) == 0 || (now.st_mode & ~mode & (S_IRWXG | S_IRWXO)) == 0;
}

}  // namespace

int open_like(const std::string& model, const std::string& path, int flags) {
    struct stat before {};
    const bool is_new = lstat(path.c_str(), &before) != 0;
    const bool has_model = access(model.c_str(), F_OK) == 0;
    const int descriptor =
        open(path.c_str(), flags | O_CREAT | O_CLOEXEC | O_NOFOLLOW, has_model ? for_the_owner : 0666);
    if (descriptor < 0 ||
        apply_access(model, descriptor, is_new ? all_permissions : before.st_mode & all_permissions, for_the_owner))
        return descriptor;
    const int error = errno;
    close(descriptor);
    errno = error;
    return -1;
}

bool copy_access(const std::string& model, int descriptor) {
    return apply_access(model, descriptor, all_permissions, 0);
}

}  // namespace isard::results
