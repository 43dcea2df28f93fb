#include "collectors/zfs/zpool_json.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "base/status_macros.h"
#include "collectors/text/json_tree.h"
#include "collectors/text/text.h"
#include "collectors/zfs/zfs_vdevs.h"
#include "snapshot/device_names.h"

namespace stripewise::collectors {
namespace {

using State = VdevRow::State;

bool IsUnderWay(const JsonNode& work) { return Lower(work["state"].text) == "scanning"; }

// A sequential rebuild is listed apart from scans, by its top-level vdev.
bool RebuildsInSequence(const JsonNode& pool) {
  return std::ranges::any_of(
      pool["scan_stats"]["rebuild_stats"].children,
      [](const JsonNode& vdev) { return Lower(vdev["state"].text) == "active"; });
}

v1::Maintenance MaintenanceOf(const JsonNode& pool) {
  if (RebuildsInSequence(pool)) return v1::MAINTENANCE_REBUILD;
  const JsonNode& scan = pool["scan_stats"];
  // The time of a pause, or else a dash or 0.
  const std::string& pause = scan["scrub_pause"].text;
  if (IsUnderWay(scan) && Lower(scan["function"].text) == "resilver")
    return v1::MAINTENANCE_REBUILD;
  if (IsUnderWay(scan) && (pause.empty() || pause == "-" || pause == "0"))
    return v1::MAINTENANCE_SCRUB;
  return IsUnderWay(pool["raidz_expand_stats"]) || IsUnderWay(pool["removal_stats"])
             ? v1::MAINTENANCE_RESHAPE
             : v1::MAINTENANCE_UNSPECIFIED;
}

// Makes the rows that the text would have. The JSON parser limits the depth.
absl::Status AddRows(const Source& source,  // NOLINT(misc-no-recursion)
                     const JsonNode& vdevs, size_t depth, Pool& pool, v1::Snapshot& snapshot) {
  for (const JsonNode& vdev : vdevs.children) {
    const std::string name = snapshot::PlainName(vdev.key);
    const std::string& word = vdev["state"].text;
    std::optional<State> state = ParseVdevState(word);
    if (!state && !word.empty()) {
      return source.Fault(pool.line, Concat("cannot read \"", word, "\" as the state of ", name,
                                            "; run zpool status again"));
    }
    const std::string& filled = vdev["scan_processed"].text;
    if (state == State::kWorking && pool.maintenance == v1::MAINTENANCE_REBUILD &&
        !filled.empty() && filled != "0") {
      state = State::kResilvering;
    }
    pool.rows.push_back({.name = name, .indent = depth, .state = state.value_or(State::kUnknown)});
    if (vdev["vdevs"].empty()) {
      AddDriveHealth(
          name, word,
          {vdev["read_errors"].text, vdev["write_errors"].text, vdev["checksum_errors"].text},
          snapshot);
    }
    RETURN_IF_ERROR(AddRows(source, vdev["vdevs"], depth + 1, pool, snapshot));
  }
  return absl::OkStatus();
}

absl::Status ReadPool(const Source& source, size_t line, const JsonNode& node,
                      v1::Snapshot& snapshot) {
  const JsonNode& data_vdevs = node["vdevs"][node.key]["vdevs"];
  if (data_vdevs.empty()) {
    snapshot.add_warnings(
        source.At(line, Concat("left out ", node.key, ", which has no tree of vdevs")));
    return absl::OkStatus();
  }
  Pool pool{.line = line, .rows = {{.name = node.key}}, .maintenance = MaintenanceOf(node)};
  RETURN_IF_ERROR(AddRows(source, data_vdevs, 1, pool, snapshot));
  for (const std::string kind : {"special", "dedup", "logs", "cache", "spares"}) {
    pool.rows.push_back({.name = kind});
    RETURN_IF_ERROR(AddRows(source, node[kind == "cache" ? "l2cache" : kind], 1, pool, snapshot));
  }
  RETURN_IF_ERROR(source.CheckDeviceCount(line, pool.rows.size() + snapshot.arrays().size()));
  AddPool(source, pool, snapshot);
  return absl::OkStatus();
}

}  // namespace

bool IsZpoolJson(std::string_view text) {
  return Contains(text, "\"output_version\"") && Contains(text, "\"zpool status\"");
}

absl::StatusOr<v1::Snapshot> ReadZpoolJson(const Source& source) {
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(const auto documents, FindJsonDocuments(source, "output_version", warnings));
  v1::Snapshot snapshot;
  snapshot.mutable_warnings()->Add(warnings.begin(), warnings.end());
  for (const JsonDocument& document : documents) {
    if (document.root["output_version"]["command"].text != "zpool status") continue;
    for (const JsonNode& pool : document.root["pools"].children)
      RETURN_IF_ERROR(ReadPool(source, document.line, pool, snapshot));
  }
  if (snapshot.arrays().empty()) return NoPoolIn(source);
  return snapshot;
}

}  // namespace stripewise::collectors
