// What can be said of a host at once, from its state alone, while its full advice takes long.

#ifndef STRIPEWISE_SERVER_FLEET_ALERTS_H_
#define STRIPEWISE_SERVER_FLEET_ALERTS_H_

#include <optional>

#include "stripewise/v1/advice.pb.h"

namespace stripewise::server::fleet {

// The advice as it stands, with the faults that the state shows. Absent if those are no news.
// `of_state` is the advice on the array without its samples.
std::optional<v1::ArrayAdvice> WithNewFaults(const v1::ArrayAdvice& standing,
                                             const v1::ArrayAdvice& of_state);

}  // namespace stripewise::server::fleet

#endif  // STRIPEWISE_SERVER_FLEET_ALERTS_H_
