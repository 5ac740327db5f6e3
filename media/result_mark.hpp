// Tells an earlier result of the same input, which may be replaced, from any other file, which may not.
//
// A result is marked with a hash of all its bytes, so that any later change, even of a tag, makes it the user's own;
// and then with a plus sign and its input's fingerprint, which release 1.0 did not write.
// The mark is not in the file, where it would differ with the format and be copied by editors. It is an extended
// attribute, or where the file system has none, a note in the user's state folder. If it gets lost, the cost is one
// needless backup.
#pragma once

#include <cstdint>
#include <filesystem>

namespace echoform::media {

/// Any odd factor makes the order of the parts count.
constexpr uint64_t hashed_on(uint64_t hash, uint64_t part) { return hash * 0x9E3779B97F4A7C15 + part; }

/// `descriptor` is the complete file that has the name `path`.
void mark_as_result(int descriptor, const std::filesystem::path& path, uint64_t input);
/// Whether the file at `path` is an unchanged result of the input from which `descriptor` has now been made.
bool is_earlier_result(const std::filesystem::path& path, int descriptor, uint64_t input);

}  // namespace echoform::media
