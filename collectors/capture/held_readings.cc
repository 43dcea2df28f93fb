#include "collectors/capture/held_readings.h"

#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "base/status_macros.h"
#include "collectors/text/text.h"
#include "collectors/text/timestamp.h"
#include "re2/re2.h"

namespace stripewise::collectors {
namespace {

// Each text holds only some of its file's lines, so messages can give no line.
absl::StatusOr<v1::Snapshot> ReadTexts(const Format& format, std::string_view name,
                                       const std::vector<std::string_view>& texts) {
  const std::unique_ptr<LogReader> reader = format.open({.name = name, .numbered = false});
  for (const std::string_view text : texts) {
    for (LineCursor cursor(text); cursor.Next();) RETURN_IF_ERROR(reader->Read(cursor));
  }
  return reader->Finish(0);
}

}  // namespace

void TakeTimeFromName(ReadingFile& file) {
  LoneReading& reading = file.held.reading;
  std::string seconds;
  if (reading.time || !RE2::PartialMatch(std::filesystem::path(file.name).filename().string(),
                                         R"((?:^|\D)(1\d{9}(?:\.\d+)?)(?:\D|$))", &seconds)) {
    return;
  }
  reading.time = ParseTimestamp(seconds);
  reading.text.insert(0, Concat(seconds, "\n"));
}

void TakeUptime(const std::string& line, ReadingFile& file) {
  HeldReading& held = file.held;
  if (held.alone.ok()) return;
  absl::StatusOr<v1::Snapshot> means =
      ReadTexts(*held.format, file.name, {line, held.reading.text});
  if (means.ok()) held.alone = std::move(means);
}

absl::StatusOr<v1::Snapshot> JoinReadings(std::vector<const ReadingFile*> files) {
  const auto time = [](const ReadingFile* file) {
    return file->held.reading.time.value_or(Timestamp());
  };
  // Clock times that span days cannot be sorted, so those stay in the order given.
  const std::string day = time(files[0]).day;
  if (std::ranges::all_of(files, [&](const auto* file) { return time(file).day == day; })) {
    std::ranges::sort(files, {}, [&](const auto* file) { return time(file).seconds; });
  }
  std::vector<std::string_view> texts;
  for (const ReadingFile* file : files) {
    const std::string_view text = file->held.reading.text;
    if (texts.empty() || texts.back() != text) texts.push_back(text);
  }
  return ReadTexts(*files[0]->held.format, Concat(files[0]->name, " and the readings joined to it"),
                   texts);
}

}  // namespace stripewise::collectors
