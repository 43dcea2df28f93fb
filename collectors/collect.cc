#include "collectors/collect.h"

#include <utility>

#include "base/status_macros.h"
#include "collectors/capture/capture.h"
#include "collectors/collector.h"
#include "collectors/files/walk.h"
#include "collectors/text/source.h"
#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"
#include "snapshot/counters.h"
#include "snapshot/join.h"
#include "snapshot/validation.h"

namespace stripewise::collectors {
namespace {

absl::Status AsInvalidArgument(const absl::Status& status) {
  return absl::InvalidArgumentError(status.message());
}

v1::Snapshot Complete(v1::Snapshot snapshot) {
  snapshot.set_format_version(snapshot::kFormatVersion);
  snapshot::JoinDevices(snapshot);
  return snapshot;
}

absl::StatusOr<v1::Snapshot> CutToPeriod(const snapshot::Period& period, v1::Snapshot snapshot) {
  int undated = 0;
  const auto count_undated = [&](const auto& entries) {
    for (const auto& entry : entries) {
      for (const v1::Sample& sample : entry.samples())
        undated += sample.has_end_unix_seconds() ? 0 : 1;
    }
  };
  count_undated(snapshot.devices());
  count_undated(snapshot.controllers());
  const char* const how_to_date =
      "dates with a time zone; \"S_TIME_FORMAT=ISO iostat -xt 5\" gives them";
  if (!snapshot::KeepOnly(period, snapshot))
    return absl::InvalidArgumentError(undated > 0
                                          ? Concat("a period needs samples that have ", how_to_date)
                                          : "no sample lies in that period");
  if (undated > 0)
    snapshot.add_warnings(Concat("left out ", undated, " samples that lack ", how_to_date));
  return snapshot;
}

snapshot::Period PeriodOf(const CollectOptions& options) {
  snapshot::Period period;
  period.since_unix_seconds = options.since_unix_seconds.value_or(period.since_unix_seconds);
  period.until_unix_seconds = options.until_unix_seconds.value_or(period.until_unix_seconds);
  return period;
}

absl::StatusOr<v1::Snapshot> FinishCollecting(Collector& collector, const CollectOptions& options) {
  ASSIGN_OR_RETURN(v1::Snapshot merged, collector.Finish());
  if (!options.since_unix_seconds && !options.until_unix_seconds)
    return Complete(std::move(merged));
  return CutToPeriod(PeriodOf(options), Complete(std::move(merged)));
}

}  // namespace

absl::StatusOr<v1::Snapshot> CollectBytes(std::string_view source_name, std::string_view bytes) {
  const std::string name = ToUtf8(source_name);
  CaptureReader reader(name);
  if (const absl::Status status = reader.Add(bytes); !status.ok()) return AsInvalidArgument(status);
  absl::StatusOr<v1::Snapshot> snapshot = reader.Finish();
  if (!snapshot.ok()) return AsInvalidArgument(snapshot.status());
  if (const absl::Status status = snapshot::ConvertCounters(*snapshot); !status.ok())
    return Source{.name = name}.Fault(0, std::string(status.message()));
  return Complete(*std::move(snapshot));
}

absl::StatusOr<v1::Snapshot> CollectPaths(const std::vector<std::string>& paths) {
  return CollectFiles(paths, {});
}

absl::StatusOr<v1::Snapshot> CollectFiles(const std::vector<std::string>& paths,
                                          const CollectOptions& options) {
  if (paths.empty()) return absl::InvalidArgumentError("no input; name a file or a folder");
  Collector collector(PeriodOf(options), options.program_folders);
  for (const std::string& path : paths) {
    collector.StartArgument(path == "-" ? "standard input" : ToUtf8(path));
    RETURN_IF_ERROR(WalkPath(path, options.unpacker, collector));
  }
  return FinishCollecting(collector, options);
}

absl::StatusOr<v1::Snapshot> CollectFileBytes(std::string_view name, std::string_view bytes,
                                              const CollectOptions& options) {
  return CollectUploads({{std::string(name), bytes}}, options);
}

absl::StatusOr<v1::Snapshot> CollectUploads(const std::vector<NamedBytes>& files,
                                            const CollectOptions& options) {
  if (files.empty()) return absl::InvalidArgumentError("no input; give a file");
  Collector collector(PeriodOf(options), options.program_folders);
  collector.StartArgument(files.size() == 1 ? ToUtf8(files[0].name) : "the upload");
  if (files.size() > 1) collector.NoteContainer("folder");
  for (const NamedBytes& file : files) {
    ByteStream stream = ByteStream::Of(file.bytes);
    RETURN_IF_ERROR(WalkBytes(ToUtf8(file.name), stream, options.unpacker, collector));
  }
  return FinishCollecting(collector, options);
}

}  // namespace stripewise::collectors
