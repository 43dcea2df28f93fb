// Shorthands for the collectors' tests.

#ifndef STRIPEWISE_TESTS_COLLECTORS_SUPPORT_H_
#define STRIPEWISE_TESTS_COLLECTORS_SUPPORT_H_

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "collectors/collect.h"
#include "collectors/text/message_file.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"

namespace stripewise::collectors {

// Fails the test and gives an empty value on an error.
template <typename T>
T Value(const absl::StatusOr<T>& result) {
  EXPECT_TRUE(result.ok()) << result.status();
  return result.value_or(T());
}

// The text format on one line. ShortDebugString gains a marker in later releases of protobuf.
inline std::string OneLine(const google::protobuf::Message& message) {
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  std::string text;
  EXPECT_TRUE(printer.PrintToString(message, &text));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

// The message of what must be kInvalidArgument.
inline std::string Refusal(const absl::Status& status) {
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument) << status;
  return std::string(status.message());
}

inline v1::Snapshot Collect(std::string_view bytes) { return Value(CollectBytes("in", bytes)); }

inline std::string Refused(std::string_view bytes) {
  return Refusal(CollectBytes("in", bytes).status());
}

// The warnings of a text that is still read, one to a line.
inline std::string Warned(std::string_view bytes) {
  std::string lines;
  const v1::Snapshot snapshot = Collect(bytes);
  for (const std::string& warning : snapshot.warnings()) lines += warning + "\n";
  return lines;
}

inline std::string Fixture(const std::string& name) {
  return Value(ReadFile("tests/collectors/testdata/" + name));
}

// The path of an input of the fuzzer, such as "iostat/without_x".
inline std::string CorpusPath(const std::string& name) {
  return "tests/fuzz/corpus/capture/" + name;
}

// A path in the shared folder, for the checks that tools/test-shared runs.
inline std::string SharedPath(const std::string& name) {
  const char* folder = std::getenv("STRIPEWISE_SHARED");
  return std::string(folder == nullptr ? "STRIPEWISE_SHARED is not set" : folder) + "/" + name;
}

// The device or array of that name; an empty one fails the test.
template <typename Entries>
typename Entries::value_type Named(const Entries& entries, std::string_view name) {
  for (const auto& entry : entries) {
    if (entry.name() == name) return entry;
  }
  ADD_FAILURE() << "nothing is named " << name;
  return {};
}

inline v1::Sample OnlySample(const v1::Snapshot& snapshot) {
  const v1::Device device = Named(snapshot.devices(), "sda");
  EXPECT_EQ(device.samples_size(), 1);
  return device.samples().empty() ? v1::Sample() : device.samples(0);
}

inline v1::Sample OnlySample(const std::string& text) { return OnlySample(Collect(text)); }

inline std::string Replaced(std::string text, std::string_view from, std::string_view to) {
  EXPECT_NE(text.find(from), std::string::npos) << from;
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

// The running test's own folder.
inline std::filesystem::path ScratchFolder() {
  std::filesystem::path folder = ::testing::TempDir();
  folder /= ::testing::UnitTest::GetInstance()->current_test_info()->name();
  std::filesystem::create_directories(folder);
  return folder;
}

// Writes a file under ScratchFolder and returns its path.
inline std::string WriteScratch(const std::string& name, std::string_view bytes) {
  const std::filesystem::path path = ScratchFolder() / name;
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_TESTS_COLLECTORS_SUPPORT_H_
