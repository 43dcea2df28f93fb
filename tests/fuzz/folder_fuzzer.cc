// The merging of a folder's files. In an input, a line "==> NAME" starts each file.

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "collectors/collect.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/fuzz/saved_snapshot.h"

namespace stripewise::fuzz {
namespace {

namespace fs = std::filesystem;

fs::path NewScratchFolder() {
  const char* under_test = std::getenv("TEST_TMPDIR");
  std::string path = (under_test ? under_test : fs::temp_directory_path()) / "stripewise-XXXXXX";
  Require(mkdtemp(path.data()) != nullptr, "there is a scratch folder", path);
  return path;
}

// A name may hold a reading's time, so it is kept, but it must not lead out of the folder.
std::string SafeName(const std::string& line) {
  std::string name = "file-" + line.substr(0, 100);
  std::erase_if(name, [](char c) { return !absl::ascii_isalnum(c) && c != '-' && c != '.'; });
  return name;
}

void Unpack(const std::string& input, const fs::path& folder) {
  for (const absl::string_view part : absl::StrSplit(input, "==> ", absl::SkipEmpty())) {
    const std::pair<std::string, std::string> file = absl::StrSplit(part, absl::MaxSplits('\n', 1));
    std::ofstream(folder / SafeName(file.first), std::ios::binary) << file.second;
  }
}

}  // namespace

bool TryInput(std::string_view input) {
  const fs::path folder = NewScratchFolder();
  Unpack(std::string(input), folder);
  const absl::StatusOr<v1::Snapshot> snapshot = collectors::CollectPaths({folder});
  fs::remove_all(folder);
  return AcceptedAndOpensAgain(snapshot);
}

}  // namespace stripewise::fuzz
