// Snapshots of made-up counters, and the advice on them.

#ifndef STRIPEWISE_TESTS_ADVISOR_COUNTED_HOST_H_
#define STRIPEWISE_TESTS_ADVISOR_COUNTED_HOST_H_

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "tests/support/text_message.h"

namespace stripewise::testing {

inline constexpr double kCaptureStart = 1'700'000'000;

// Adds intervals of ten seconds to a device, which is made if it is new.
inline v1::Device& Count(v1::AdviseRequest& request, const std::string& name, int intervals,
                         const std::string& sample) {
  auto& devices = *request.mutable_snapshot()->mutable_devices();
  const auto found = std::ranges::find(devices, name, &v1::Device::name);
  v1::Device& device = found == devices.end() ? *devices.Add() : *found;
  device.set_name(name);
  for (int i = 0; i < intervals; ++i) {
    v1::Sample& added = *device.add_samples() = FromText<v1::Sample>(sample);
    added.set_duration_seconds(10);
    added.set_end_unix_seconds(kCaptureStart + 10 * device.samples_size());
  }
  return device;
}

// One M/M/1 queue of 4 KiB reads.
inline std::string Queue(double rate, double service) {
  const double busy = rate * service;
  return absl::StrCat("reads_per_second: ", rate, " read_bytes_per_second: ", 4096 * rate,
                      " read_latency_seconds: ", service / (1 - busy), " busy_fraction: ", busy);
}

inline const std::vector<std::string> kFourDrives = {"sda", "sdb", "sdc", "sdd"};

// md0, of those drives, with no counters yet.
inline v1::AdviseRequest MdArray(v1::RaidLevel level) {
  v1::AdviseRequest request;
  v1::Array& array = *request.mutable_snapshot()->add_arrays();
  array.set_name("md0");
  array.set_level(level);
  array.set_stripe_unit_bytes(512 << 10);
  for (const std::string& name : kFourDrives) array.add_members()->set_name(name);
  return request;
}

// Small reads on md0, which its four disks of 10 ms share evenly.
inline void CountReads(v1::AdviseRequest& request, int intervals, double rate) {
  for (const std::string& name : kFourDrives)
    Count(request, name, intervals, Queue(rate / 4, 0.01));
  Count(request, "md0", intervals,
        absl::StrCat("reads_per_second: ", rate, " read_bytes_per_second: ", 4096 * rate,
                     " read_latency_seconds: ", 0.01 / (1 - rate / 400)));
}

inline v1::ArrayAdvice WorstArray(const v1::AdviseRequest& request) {
  return Advise(request).value().arrays(0);
}

// Empty if the rule found nothing, or offers nothing.
inline v1::Finding FindingBy(const v1::ArrayAdvice& advice, const std::string& rule) {
  const auto found = std::ranges::find(advice.findings(), rule, &v1::Finding::rule);
  return found == advice.findings().end() ? v1::Finding() : *found;
}

inline v1::Recommendation RemedyBy(const v1::ArrayAdvice& advice, const std::string& rule) {
  const auto found = std::ranges::find(advice.recommendations(), rule, &v1::Recommendation::rule);
  return found == advice.recommendations().end() ? v1::Recommendation() : *found;
}

inline bool WarnsOf(const v1::ArrayAdvice& advice, const std::string& rule) {
  return FindingBy(advice, rule).severity() >= v1::SEVERITY_WARNING;
}

// Negative if it has none of that name.
inline double FigureOf(const v1::Finding& finding, const std::string& name) {
  const auto found = std::ranges::find(finding.figures(), name, &v1::Figure::name);
  return found == finding.figures().end() ? -1 : found->value();
}

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_ADVISOR_COUNTED_HOST_H_
