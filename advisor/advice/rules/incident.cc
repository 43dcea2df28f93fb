// Latency left its usual level for a while.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"

namespace stripewise::advice {
namespace {

std::vector<Remedy> IncidentRemedies(const topology::Target& target, const v1::Incident& incident) {
  if (incident.cause() == v1::Incident::CAUSE_BACKGROUND_WORK) {
    if (target.stack == topology::Stack::kZfs)
      return {Inspection("See when the pool was scrubbed or resilvered",
                         {.run = {"zpool status " + Pool(target)}})};
    std::vector<Remedy> remedies = {
        Inspection("See whether a check ran then, and move it to a quiet time",
                   {.run = {"journalctl --dmesg --grep='md: '", "systemctl list-timers 'md*'"}})};
    return target.stack == topology::Stack::kMd ? remedies : std::vector<Remedy>();
  }
  if (incident.cause() == v1::Incident::CAUSE_LOAD)
    return {Inspection("See which job started then",
                       {.run = {"systemctl list-timers", "grep -r . /etc/cron.d"}})};
  return {Inspection("Look for resets, timeouts and pending sectors",
                     Examining({incident.devices().begin(), incident.devices().end()}))};
}

void DetectIncident(const Subject& subject, Findings& findings) {
  constexpr double kLastingSeconds = 60;
  constexpr double kLastingShare = 0.01;
  const auto& incidents = subject.advice.incidents();
  if (incidents.empty()) return;
  const v1::Incident& worst = *std::ranges::max_element(incidents, {}, evidence::SizeOf);
  double lasted = 0;
  for (const v1::Incident& incident : incidents) lasted += incident.duration_seconds();
  const v1::TimelinePoint& last = *subject.advice.timeline().points().rbegin();
  const bool matters =
      lasted >= std::min(kLastingSeconds,
                         kLastingShare * (last.offset_seconds() + last.duration_seconds())) ||
      incidents.rbegin()->ongoing();
  findings.Add({matters ? v1::SEVERITY_WARNING : v1::SEVERITY_INFO,
                v1::CONFIDENCE_MEDIUM,
                worst.summary(),
                incidents.size() == 1
                    ? "measured against other intervals with as much load"
                    : absl::StrCat("the largest of ", incidents.size(), " incidents"),
                {worst.devices().begin(), worst.devices().end()},
                {{"duration_seconds", worst.duration_seconds()},
                 {"latency_seconds", worst.latency_seconds()},
                 {"usual_latency_seconds", worst.usual_latency_seconds()}},
                IncidentRemedies(subject.target, worst)});
}

}  // namespace

extern const Rule kIncident = {.name = "incident",
                               .kind = v1::Finding::KIND_INCIDENT,
                               .verdict = "latency incident",
                               .detect = DetectIncident};

}  // namespace stripewise::advice
