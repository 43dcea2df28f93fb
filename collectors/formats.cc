#include "collectors/formats.h"

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "collectors/diskstats.h"
#include "collectors/fio.h"
#include "collectors/iostat.h"
#include "collectors/mdstat.h"
#include "collectors/merge.h"
#include "collectors/runs_table.h"
#include "collectors/snapshot_file.h"
#include "collectors/source.h"
#include "collectors/text.h"
#include "collectors/text_decoder.h"

namespace stripewise::collectors {
namespace {

struct Format {
  bool (*is_in)(std::string_view text);
  absl::StatusOr<v1::Snapshot> (*read)(const Source& source);
};

// The output of tools. A saved terminal session may hold several.
constexpr auto kToolFormats = std::to_array<Format>({
    {IsMdstat, ReadMdstat},
    {IsIostat, ReadIostat},
    {IsDiskstats, ReadDiskstats},
    {IsFio, ReadFio},
});

bool HasData(const v1::Snapshot& snapshot) {
  return !snapshot.devices().empty() || !snapshot.arrays().empty() || !snapshot.runs().empty();
}

absl::StatusOr<v1::Snapshot> ReadToolOutput(Source source) {
  std::vector<Format> found;
  for (const Format& format : kToolFormats) {
    if (format.is_in(source.text)) found.push_back(format);
  }
  if (found.empty()) {
    return source.Unusable(0,
                           "not a recognised format; give fio JSON, \"iostat -x\" text, "
                           "/proc/diskstats, /proc/mdstat, a runs table or a Stripewise snapshot");
  }
  source.mixed = found.size() > 1;
  v1::Snapshot whole;
  absl::Status lack;
  for (const Format& format : found) {
    absl::StatusOr<v1::Snapshot> part = format.read(source);
    if (part.ok()) {
      Merge(source, *std::move(part), whole);
    } else if (IsUnusable(part.status())) {
      lack.Update(part.status());
      whole.add_warnings(std::string(part.status().message()));
    } else {
      return part.status();
    }
  }
  if (!HasData(whole) && !lack.ok()) return lack;
  return whole;
}

absl::StatusOr<v1::Snapshot> ReadText(const Source& source) {
  if (IsRunsTable(source.text)) return ReadRunsTable(source);
  return IsTextSnapshot(source.text) ? ReadSnapshot(source) : ReadToolOutput(source);
}

absl::StatusOr<v1::Snapshot> ReadContent(std::string_view name, std::string_view bytes) {
  const absl::StatusOr<std::string> text = DecodeText(name, bytes);
  const Source binary{.name = name, .text = bytes};
  if (!text.ok()) {
    if (IsBinarySnapshot(bytes)) return ReadSnapshot(binary);
    return MarkUnusable(text.status());
  }
  const Source source{.name = name, .text = *text};
  if (Trim(source.text).empty())
    return source.Unusable(0, "empty; check the command that wrote it");
  absl::StatusOr<v1::Snapshot> snapshot = ReadText(source);
  if (snapshot.ok() && HasLegacyEncoding(bytes)) {
    snapshot->add_warnings(source.At(0,
                                     "not UTF-8, so read as Latin-1; the figures are sound, but "
                                     "other scripts in names are garbled"));
  }
  return snapshot;
}

}  // namespace

absl::StatusOr<v1::Snapshot> ReadAnyFormat(std::string_view source_name, std::string_view bytes) {
  absl::StatusOr<v1::Snapshot> snapshot = ReadContent(source_name, bytes);
  if (!snapshot.ok() || HasData(*snapshot)) return snapshot;
  const std::string why =
      snapshot->warnings().empty() ? "" : Concat(" (", snapshot->warnings(0), ")");
  return Source{.name = source_name}.Unusable(
      0, Concat("lists no active array, device or run", why,
                "; give the output of \"iostat -xt 5\" or fio"));
}

}  // namespace stripewise::collectors
