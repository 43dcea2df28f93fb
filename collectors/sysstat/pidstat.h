// The processor table of pidstat, with any of -h, -H, -l, -t and -U.

#ifndef STRIPEWISE_COLLECTORS_SYSSTAT_PIDSTAT_H_
#define STRIPEWISE_COLLECTORS_SYSSTAT_PIDSTAT_H_

#include <memory>
#include <string_view>

#include "collectors/logs/log_reader.h"
#include "collectors/text/source.h"

namespace stripewise::collectors {

bool IsPidstat(std::string_view text);

// Gives the host one sample for each interval, with only its storage threads.
std::unique_ptr<LogReader> NewPidstatReader(const Source& source);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_SYSSTAT_PIDSTAT_H_
