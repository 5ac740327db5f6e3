// Tells an earlier result, which may be replaced, from a recording, which may not.
//
// A result is marked with a hash of all its bytes, so that any later change, even of a tag, makes it the user's own.
// The mark is not in the file, where it would differ with the format and be copied by editors. It is an extended
// attribute, or where the file system has none, a note in the user's state folder. If it gets lost, the cost is one
// needless backup.
#pragma once

#include <filesystem>

namespace echoform::media {

/// `descriptor` is the complete file that has the name `path`.
void mark_as_result(int descriptor, const std::filesystem::path& path);
bool is_unchanged_result(const std::filesystem::path& path);

}  // namespace echoform::media
