#include "server/fleet/findings.h"

#include <algorithm>
#include <list>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "server/history/checksum.h"

namespace stripewise::server::fleet {
namespace {

constexpr int kMostCleared = 20;

bool HasTheSameDevices(const v1::FindingRecord& record, const v1::Finding& finding) {
  return std::ranges::is_permutation(record.devices(), finding.devices());
}

bool SharesADevice(const v1::FindingRecord& record, const v1::Finding& finding) {
  return std::ranges::find_first_of(record.devices(), finding.devices()) != record.devices().end();
}

// A warning is news, even where there was a note of its rule before.
bool IsAlike(const v1::FindingRecord& record, const v1::Finding& finding) {
  return record.rule() == finding.rule() && (record.severity() >= v1::SEVERITY_WARNING) ==
                                                (finding.severity() >= v1::SEVERITY_WARNING);
}

}  // namespace

ArrayFindings Track(const std::string& name, const ArrayFindings& before,
                    const v1::ArrayAdvice& advice, double now, bool may_clear) {
  ArrayFindings after;
  after.set_name(advice.name());
  for (int i = 0; i < advice.findings_size(); ++i) after.add_open();
  std::list<v1::FindingRecord> unmatched(before.open().begin(), before.open().end());
  for (const auto matches : {HasTheSameDevices, SharesADevice}) {
    for (int i = 0; i < advice.findings_size(); ++i) {
      const auto old = std::ranges::find_if(unmatched, [&](const v1::FindingRecord& record) {
        return IsAlike(record, advice.findings(i)) && matches(record, advice.findings(i));
      });
      if (old == unmatched.end() || !after.open(i).id().empty()) continue;
      *after.mutable_open(i) = *old;
      unmatched.erase(old);
    }
  }
  for (int i = 0; i < advice.findings_size(); ++i) {
    const v1::Finding& finding = advice.findings(i);
    v1::FindingRecord& record = *after.mutable_open(i);
    record.set_rule(finding.rule());
    record.set_severity(finding.severity());
    *record.mutable_devices() = finding.devices();
    if (!record.id().empty()) continue;
    record.set_first_seen_unix_seconds(now);
    record.set_id(absl::StrFormat(
        "%016x", history::Checksum(absl::StrCat(name, "/", i, record.SerializeAsString()))));
  }
  for (v1::FindingRecord& record : unmatched) {
    if (!may_clear) {
      *after.add_open() = record;
    } else if (record.severity() >= v1::SEVERITY_WARNING) {
      record.set_cleared_unix_seconds(now);
      *after.add_cleared() = record;
    }
  }
  for (const v1::FindingRecord& record : before.cleared()) {
    if (after.cleared_size() < kMostCleared) *after.add_cleared() = record;
  }
  return after;
}

}  // namespace stripewise::server::fleet
