// Requests wait at a device, and none completes.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

struct Standstill {
  double seconds = 0;
  int intervals = 0;
  bool ongoing = false;
};

// The one that lasts to the end of the log, or else the longest.
Standstill StandstillOf(const v1::Device& device) {
  Standstill longest;
  Standstill current;
  for (const v1::Sample& sample : device.samples()) {
    current = snapshot::IsStuck(sample)
                  ? Standstill{current.seconds + evidence::Duration(sample), current.intervals + 1}
                  : Standstill();
    if (current.seconds > longest.seconds) longest = current;
  }
  current.ongoing = true;
  return current.intervals > 0 && (current.intervals > 1 || device.samples_size() == 1 ||
                                   current.seconds >= longest.seconds)
             ? current
             : longest;
}

// One second without a completion can be a drive that spins up or retries.
bool IsHang(const Standstill& standstill, const v1::Device& device) {
  constexpr double kLeastSeconds = 5;
  return standstill.seconds >= kLeastSeconds ||
         (standstill.intervals > 0 && standstill.intervals == device.samples_size()) ||
         (standstill.ongoing && standstill.intervals > 1);
}

void DetectHung(const Subject& subject, Findings& findings) {
  const topology::Target& target = subject.target;
  std::vector<std::string> names;
  Standstill worst;
  const auto look_at = [&](const v1::Device* device) {
    if (device == nullptr) return;
    const Standstill standstill = StandstillOf(*device);
    if (!IsHang(standstill, *device)) return;
    names.push_back(device->name());
    if (std::pair(standstill.ongoing, standstill.seconds) > std::pair(worst.ongoing, worst.seconds))
      worst = standstill;
  };
  std::ranges::for_each(target.drives, look_at);
  const bool above_drives = names.empty() && !subject.readings.drives.empty();
  if (names.empty()) look_at(target.device);
  if (names.empty()) return;

  Commands commands = Examining(above_drives ? std::vector<std::string>() : names);
  commands.run.push_back("cat " + BlockFile(names[0], "inflight"));
  commands.run.emplace_back("ps -eo pid,stat,wchan:32,comm | awk '$2 ~ /D/'");
  if (target.stack == topology::Stack::kMd)
    commands.run.push_back("cat " + BlockFile(target.array.name(), "md/array_state"));
  findings.Add(
      {worst.ongoing ? v1::SEVERITY_CRITICAL : v1::SEVERITY_WARNING,
       worst.intervals > 1 ? v1::CONFIDENCE_HIGH : v1::CONFIDENCE_MEDIUM,
       absl::StrCat("I/O ", worst.ongoing ? "is" : "was", " hung on ", wording::List(names),
                    ": requests waited, and none completed.",
                    above_drives ? " No drive was stuck, so the cause is above the drives." : ""),
       absl::StrCat("measured: busy without a completion for ", worst.intervals,
                    worst.intervals == 1 ? " interval" : " intervals"),
       names,
       {{"duration_seconds", worst.seconds}},
       {Inspection("Find what the requests wait for. If no process is blocked, the kernel has only "
                   "miscounted",
                   commands)}});
}

}  // namespace

extern const Rule kHung = {
    .name = "hung", .kind = v1::Finding::KIND_STALLED, .verdict = "hung", .detect = DetectHung};

}  // namespace stripewise::advice
