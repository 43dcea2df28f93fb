// A provider or a control group holds a device to a fixed rate.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;

using wording::Rounded;

Remedy Lifting(const std::string& device, const v1::Throttle& throttle, double rate) {
  const std::string key =
      absl::StrCat(throttle.writes() ? "w" : "r", throttle.has_iops() ? "iops" : "bps");
  const std::string file = Word(absl::StrCat("/sys/fs/cgroup/", throttle.group(), "/io.max"),
                                "/sys/fs/cgroup/GROUP/io.max");
  const auto set = [&](const std::string& value) {
    return absl::StrCat("echo \"$(cat ", BlockFile(device, "dev"), ") ", key, "=", value, "\" > ",
                        file);
  };
  return {Change::KIND_TUNE,
          v1::EFFORT_SETTING,
          "Lift the control group's limit",
          {{set("max")},
           {set(absl::StrCat(std::llround(rate)))},
           "The group can then crowd out others on this device. Whatever set the limit, such as "
           "systemd, may set it again."}};
}

void DetectRateCap(const Subject& subject, Findings& findings) {
  const std::optional<evidence::Ceiling>& cap = subject.estimate.ceiling;
  if (!cap || cap->rate == 0) return;
  const std::string rate = cap->in_bytes ? absl::StrFormat("%.4g MB/s (%.4g MiB/s)",
                                                           cap->rate / 1e6, cap->rate / (1 << 20))
                                         : Rounded(cap->rate) + " IOPS";
  const std::string held = absl::StrCat(
      wording::List(cap->devices), cap->devices.size() == 1 ? " is" : " are", " held at ", rate);
  Claim claim{std::max(subject.pressure(), v1::SEVERITY_WARNING),
              v1::CONFIDENCE_HIGH,
              "",
              "",
              cap->devices,
              {{cap->in_bytes ? "cap_bytes_per_second" : "cap_iops", cap->rate}}};
  if (cap->throttle) {
    claim.summary = absl::StrCat(held, " of ", cap->throttle->writes() ? "writes" : "reads",
                                 " by the control group ", cap->throttle->group(), ".");
    claim.evidence = "measured at the limit that the group sets";
    claim.remedies = {Lifting(cap->devices[0], *cap->throttle, cap->rate)};
  } else {
    claim.confidence = v1::CONFIDENCE_MEDIUM;
    claim.summary = absl::StrCat(
        held, ", as by a provider's or hypervisor's cap, or once burst credits are spent.");
    claim.evidence =
        absl::StrCat("measured: the same round rate with ", Rounded(cap->shortest_queue), " to ",
                     Rounded(cap->longest_queue), " requests waiting");
    claim.remedies = {
        {Change::KIND_DRIVE_CLASS,
         v1::EFFORT_PURCHASE,
         "Raise the volume's provisioned rate, and the instance's too if it is lower. This command "
         "identifies the volume",
         {.run = {"lsblk --nodeps --output NAME,MODEL,SERIAL " + DevicePath(cap->devices[0])}}}};
  }
  findings.Add(claim);
}

}  // namespace

extern const Rule kRateCap = {.name = "rate-cap",
                              .kind = v1::Finding::KIND_CONFIGURATION,
                              .verdict = "held at a rate cap",
                              .detect = DetectRateCap};

}  // namespace stripewise::advice
