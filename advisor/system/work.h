// What arrays ask of the processor that serves them.

#ifndef STRIPEWISE_ADVISOR_SYSTEM_WORK_H_
#define STRIPEWISE_ADVISOR_SYSTEM_WORK_H_

#include <optional>
#include <span>
#include <vector>

#include "advisor/topology/topology.h"
#include "snapshot/sample_series.h"

namespace stripewise::system {

// Each figure is for one second.
struct Work {
  double requests() const { return reads + writes; }
  double bytes() const { return read_bytes + write_bytes; }
  Work& operator+=(const Work& more);
  Work operator*(double factor) const;

  double reads = 0;
  double writes = 0;
  double read_bytes = 0;
  double write_bytes = 0;
  double parity_bytes = 0;
  double drive_ios = 0;
};

// Prices an array's requests in drive I/Os and parity, by its layout.
class WorkMeter {
 public:
  explicit WorkMeter(const v1::Array& array);
  Work Of(const v1::Sample& requests) const;

 private:
  double data_units_ = 1;
  double parity_units_ = 0;
  double stripe_bytes_ = 0;
  bool mirror_ = false;
};

// Over the whole capture. An array without counters of its own counts its drives' I/Os.
Work MeanWork(const topology::Target& target);

// The arrays' work together in each of the clock's intervals. Absent where an array's is not known.
std::vector<std::optional<Work>> WorkByInterval(const snapshot::Samples& clock,
                                                std::span<const topology::Target* const> targets);

}  // namespace stripewise::system

#endif  // STRIPEWISE_ADVISOR_SYSTEM_WORK_H_
