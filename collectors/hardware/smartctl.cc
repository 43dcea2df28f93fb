#include "collectors/hardware/smartctl.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/status_macros.h"
#include "collectors/facts/drive_facts.h"
#include "collectors/text/json_tree.h"
#include "collectors/text/text.h"
#include "re2/re2.h"
#include "snapshot/device_kind.h"
#include "snapshot/device_names.h"
#include "snapshot/merge.h"

namespace stripewise::collectors {
namespace {

constexpr std::string_view kTextBanner = "=== START OF INFORMATION SECTION ===";

std::string FirstText(const JsonNode& report, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (!report[key].text.empty()) return report[key].text;
  }
  return "";
}

uint64_t Whole(const JsonNode& node) {
  constexpr double kMost = 1e18;
  return static_cast<uint64_t>(std::fmin(node.Number().value_or(0), kMost));
}

// With "-d megaraid,14" the device named is only the way to the drive.
void SetName(const JsonNode& report, v1::Device& device) {
  static const RE2& behind_controller =
      *new RE2(R"(((?:megaraid|cciss|3ware|areca|aacraid|hpt|sssraid),[\d,/]+))");
  static const RE2& nvme_controller = *new RE2(R"(nvme\d+)");
  std::string name = snapshot::PlainName(report["device"]["name"].text);
  if (std::string drive;
      RE2::PartialMatch(report["device"]["type"].text, behind_controller, &drive)) {
    name += Concat("/", drive);
    device.add_aliases(drive);
  } else if (RE2::FullMatch(name, nvme_controller)) {
    const std::vector<JsonNode>& spaces = report["nvme_namespaces"].children;
    name += Concat("n", spaces.empty() ? 1 : Whole(spaces[0]["id"]));
  }
  device.set_name(name);
}

void AddWorldWideName(const JsonNode& report, v1::Device& device) {
  if (const JsonNode& wwn = report["wwn"]; !wwn.empty()) {
    device.add_aliases(snapshot::WwnName(
        absl::StrFormat("%x%06x%09x", Whole(wwn["naa"]), Whole(wwn["oui"]), Whole(wwn["id"]))));
  } else if (!report["logical_unit_id"].text.empty()) {
    device.add_aliases(snapshot::WwnName(report["logical_unit_id"].text));
  }
}

void DescribeDrive(const JsonNode& report, v1::Device& device) {
  const std::string& model = device.identity().model();
  if (snapshot::IsVolumeModel(model) || snapshot::IsVirtualModel(model)) return;
  constexpr double kSlowestRpm = 1000;
  const std::optional<double> rpm = report["rotation_rate"].Number();
  if (Lower(report["device"]["protocol"].text) == "nvme") {
    device.mutable_drive()->set_kind(v1::DRIVE_KIND_NVME);
  } else if (rpm == 0) {
    device.mutable_drive()->set_kind(v1::DRIVE_KIND_SSD);
  } else if (rpm && *rpm >= kSlowestRpm) {
    device.mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
    device.mutable_drive()->set_rotational_latency_seconds(30 / *rpm);
  }
  const std::optional<double> bytes = report["user_capacity"]["bytes"].Number();
  SetCapacity(bytes ? bytes : report["nvme_total_capacity"].Number(), device);
}

// Makers pack other figures into a raw value's high bytes, and smartctl's string starts with the
// count itself. They also reuse numbers, so attributes are known by smartctl's names.
void AddAtaDefects(const JsonNode& report, v1::Device& device) {
  constexpr std::pair<std::string_view, std::string_view> kCounts[] = {
      {"Reallocated_Sector_Ct", "reallocated sector"},
      {"Current_Pending_Sector", "pending sector"},
      {"Offline_Uncorrectable", "uncorrectable sector"},
      {"Reported_Uncorrect", "uncorrected error"},
      {"UDMA_CRC_Error_Count", snapshot::kLinkDefect}};
  for (const JsonNode& attribute : report["ata_smart_attributes"]["table"].children) {
    const std::string& raw = attribute["raw"]["string"].text;
    const std::optional<double> count =
        raw.empty() ? attribute["raw"]["value"].Number()
                    : ParseNumber(raw.substr(0, raw.find_first_not_of("0123456789")));
    for (const auto& [name, defect] : kCounts) {
      if (attribute["name"].text == name) AddDefect(count, defect, device);
    }
    if (attribute["when_failed"].text == "now")
      device.mutable_identity()->add_defects(Concat(attribute["name"].text, " is failing"));
  }
}

void AddScsiDefects(const JsonNode& report, v1::Device& device) {
  AddDefect(report["scsi_grown_defect_list"].Number(), "grown defect", device);
  for (const JsonNode& log : report["scsi_error_counter_log"].children) {
    AddDefect(log["total_uncorrected_errors"].Number(), Concat("uncorrected ", log.key, " error"),
              device);
  }
}

void AddFlashDefects(const JsonNode& report, v1::Device& device) {
  constexpr uint64_t kWornPercent = 90;
  const JsonNode& log = report["nvme_smart_health_information_log"];
  v1::Identity& identity = *device.mutable_identity();
  AddDefect(log["media_errors"].Number(), "media error", device);
  if (const uint64_t bits = Whole(log["critical_warning"]); bits != 0)
    identity.add_defects(absl::StrFormat("critical warning 0x%02x", bits));
  const uint64_t used = std::max({Whole(log["percentage_used"]),
                                  Whole(report["scsi_percentage_used_endurance_indicator"]),
                                  Whole(report["endurance_used"]["current_percent"])});
  if (used > 0) identity.set_endurance_used(static_cast<double>(used) / 100);
  if (used >= kWornPercent) identity.add_defects(Concat(used, snapshot::kWearDefect));
}

absl::StatusOr<v1::Device> ReadReport(const Source& source, const JsonDocument& document) {
  const JsonNode& report = document.root;
  // The higher bits tell of the drive's health, and come with a sound report.
  constexpr uint64_t kNoReport = 0b11;
  if ((Whole(report["smartctl"]["exit_status"]) & kNoReport) != 0) {
    const std::vector<JsonNode>& messages = report["smartctl"]["messages"].children;
    const std::string why = messages.empty() ? "no reason given" : messages.back()["string"].text;
    const bool asleep = Contains(why, "STANDBY") || Contains(why, "SLEEP");
    return source.Unusable(
        document.line, Concat("smartctl gave no report (", why, "); ",
                              asleep ? "the drive was left asleep" : "run it as root, on a drive"));
  }
  v1::Device device;
  SetName(report, device);
  v1::Identity& identity = *device.mutable_identity();
  identity.set_model(FirstText(report, {"model_name", "scsi_model_name", "product"}));
  identity.set_serial_number(report["serial_number"].text);
  if (const auto passed = report["smart_status"]["passed"].Flag()) identity.set_healthy(*passed);
  AddWorldWideName(report, device);
  DescribeDrive(report, device);
  AddAtaDefects(report, device);
  AddScsiDefects(report, device);
  AddFlashDefects(report, device);
  if (device.name().empty() || identity.ByteSizeLong() == 0) {
    return source.Unusable(document.line,
                           "describes no drive; capture \"smartctl --json -a /dev/DRIVE\"");
  }
  return device;
}

}  // namespace

bool IsSmartctl(std::string_view text) {
  return Contains(text, "\"smartctl\"") || Contains(text, kTextBanner);
}

absl::StatusOr<v1::Snapshot> ReadSmartctl(const Source& source) {
  if (!Contains(source.text, "\"smartctl\""))
    return source.Unusable(0, "smartctl's text is not read; capture it again with --json");
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(const auto documents, FindJsonDocuments(source, "smartctl", warnings));
  v1::Snapshot reports;
  absl::Status lack;
  for (const JsonDocument& document : documents) {
    absl::StatusOr<v1::Device> device = ReadReport(source, document);
    if (device.ok()) {
      *reports.add_devices() = *std::move(device);
    } else {
      lack.Update(device.status());
      warnings.emplace_back(device.status().message());
    }
  }
  if (reports.devices().empty()) return lack;
  reports.mutable_warnings()->Add(warnings.begin(), warnings.end());
  v1::Snapshot snapshot;
  snapshot::Merge(source.name, std::move(reports), snapshot);
  return snapshot;
}

}  // namespace stripewise::collectors
