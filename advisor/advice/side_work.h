// Drives whose time goes on work other than reads and writes.

#ifndef STRIPEWISE_ADVISOR_ADVICE_SIDE_WORK_H_
#define STRIPEWISE_ADVISOR_ADVICE_SIDE_WORK_H_

#include <optional>

#include "advisor/advice/rule.h"

namespace stripewise::advice {

struct SideWork {
  const char* name;  // "Discards".
  double (*share)(const evidence::Reading& reading);
  double (v1::Sample::*rate)() const;
  double (v1::Sample::*latency)() const;
};

// Absent unless that work takes much of a busy drive's time.
std::optional<Claim> SideWorkClaim(const Subject& subject, const SideWork& work);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_SIDE_WORK_H_
