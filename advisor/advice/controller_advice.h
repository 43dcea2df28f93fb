// What a controller's arrays can do together.

#ifndef STRIPEWISE_ADVISOR_ADVICE_CONTROLLER_ADVICE_H_
#define STRIPEWISE_ADVISOR_ADVICE_CONTROLLER_ADVICE_H_

#include <span>

#include "advisor/advice/situation.h"
#include "advisor/system/processor.h"
#include "stripewise/v1/system.pb.h"

namespace stripewise::advice {

// `situations` has those of its own and its partner's arrays that could be modelled.
v1::ControllerAdvice AdviseOnController(const system::Processor& processor,
                                        std::span<const Situation* const> situations);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_CONTROLLER_ADVICE_H_
