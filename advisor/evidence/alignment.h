// Lines one series of samples up with another.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_ALIGNMENT_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_ALIGNMENT_H_

#include <optional>
#include <vector>

#include "snapshot/sample_series.h"

namespace stripewise::evidence {

// For each interval of `clock`, the mean of the samples that overlap it. Absent where they cover
// under half of it. Undated series line up from the newest back, if they are about equally long.
std::vector<std::optional<v1::Sample>> AlignedWith(const snapshot::Samples& clock,
                                                   const snapshot::Samples& samples);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_ALIGNMENT_H_
