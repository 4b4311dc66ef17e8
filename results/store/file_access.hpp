#pragma once

#include <string>

namespace isard::results {

// Who may read and write a file: its owner, group, mode and access control list. A file that replaces another, or holds
// the same data, must be open to no more people. A `model` that does not exist changes nothing.

/// Creates the file with the model's access, except that its owner may always read and write it. One that is already
/// there is only ever made more private. Like open(), it gives -1 and sets errno if it fails.
int open_like(const std::string& model, const std::string& path, int flags);

/// Gives the open file just the model's access. False, with errno set, if that leaves it open to more people.
bool copy_access(const std::string& model, int descriptor);

}  // namespace isard::results
