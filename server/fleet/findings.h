// Follows each finding from one advice to the next.

#ifndef STRIPEWISE_SERVER_FLEET_FINDINGS_H_
#define STRIPEWISE_SERVER_FLEET_FINDINGS_H_

#include <string>

#include "stripewise/history/v1/history.pb.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::server::fleet {

using ::stripewise::history::v1::ArrayFindings;

// A finding goes on if the advice has one of its rule on the same devices, or on some of them.
// `name` is "HOST/ARRAY". With `may_clear` false, those that the advice lacks stay, after its own.
ArrayFindings Track(const std::string& name, const ArrayFindings& before,
                    const v1::ArrayAdvice& advice, double now, bool may_clear);

}  // namespace stripewise::server::fleet

#endif  // STRIPEWISE_SERVER_FLEET_FINDINGS_H_
