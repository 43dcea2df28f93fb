// Sums fio jobs that ran together into one run.

#ifndef STRIPEWISE_COLLECTORS_RUNS_FIO_RUN_H_
#define STRIPEWISE_COLLECTORS_RUNS_FIO_RUN_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "collectors/runs/fio_report.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// The longest that any of the jobs was measured for.
double RuntimeSeconds(std::span<const FioJob> jobs);

// The longest that any of the jobs ran before it was measured.
double RampSeconds(std::span<const FioJob> jobs);

// The run, without its name or devices. At least one job must have a stream. Adds to `doubts`
// whatever had to be inferred or left out.
v1::Run SumJobs(std::span<const FioJob> jobs, std::vector<std::string>& doubts);

// A device named "host", whose sample has the jobs' mean share of one core each. It leaves out the
// kernel's threads, so it is not the host's load. Nothing if fio did not measure it.
std::optional<v1::Device> ProcessorUse(std::span<const FioJob> jobs);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_RUNS_FIO_RUN_H_
