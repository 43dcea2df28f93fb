// The disk table of "sar -d", and the processor table of sar and mpstat, from sysstat 9 to 12.

#ifndef STRIPEWISE_COLLECTORS_SYSSTAT_SAR_H_
#define STRIPEWISE_COLLECTORS_SYSSTAT_SAR_H_

#include <memory>
#include <string_view>

#include "collectors/logs/log_reader.h"
#include "collectors/text/source.h"

namespace stripewise::collectors {

bool IsSar(std::string_view text);

// Gives every device and the host one sample for each interval. Averages and other activities are
// passed over.
std::unique_ptr<LogReader> NewSarReader(const Source& source);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_SYSSTAT_SAR_H_
