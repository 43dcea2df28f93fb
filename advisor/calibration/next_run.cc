#include "advisor/calibration/next_run.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "advisor/topology/stated.h"

namespace stripewise::calibration {
namespace {

// The name comes from input, and the command goes to a shell.
std::string DevicePath(const std::string& name) {
  const bool plain = std::ranges::all_of(
      name, [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; });
  return plain && !name.empty() && name != topology::kUnnamedArray ? "/dev/" + name
                                                                   : "FILE_OR_DEVICE";
}

}  // namespace

v1::NextRun NextRun(const Predictor& predictor, const array::ArrayModel& array,
                    const std::string& device, double span) {
  array::Workload best;
  double widest = 0;
  for (const auto& [sequential, kib] :
       {std::pair(false, 4), {false, 64}, {false, 1024}, {true, 128}, {true, 1024}}) {
    for (const double outstanding : {1, 4, 16, 64, 256}) {
      const array::Workload load{.outstanding = outstanding,
                                 .request_bytes = 1024.0 * kib,
                                 .sequential = sequential,
                                 .span = span,
                                 .jobs = 1};
      // A model is asked most about loads like those that it has seen, so they count for more.
      const Adjustment adjustment = predictor.Adjust(array, load);
      const double worth =
          (adjustment.factor - 1) / static_cast<double>(1 + adjustment.outside.size());
      if (worth <= widest) continue;
      widest = worth;
      best = load;
    }
  }
  v1::NextRun next;
  v1::Workload& workload = *next.mutable_workload();
  workload.set_outstanding(static_cast<std::uint32_t>(best.outstanding));
  workload.set_read_fraction(1);
  workload.set_request_bytes(best.request_bytes);
  workload.set_pattern(best.sequential ? v1::PATTERN_SEQUENTIAL : v1::PATTERN_RANDOM);
  workload.set_jobs(1);
  next.set_uncertainty(predictor.Adjust(array, best).factor - 1);
  next.set_fio_command(absl::StrFormat(
      "fio --name=next --readonly --filename=%s%s --rw=%s --bs=%.0fk --iodepth=%.0f --direct=1 "
      "--ioengine=libaio --runtime=60 --time_based --output-format=json --output=next.json",
      DevicePath(device), span > 0 ? absl::StrFormat(" --size=%.0f", span) : "",
      best.sequential ? "read" : "randread", best.request_bytes / 1024, best.outstanding));
  return next;
}

}  // namespace stripewise::calibration
