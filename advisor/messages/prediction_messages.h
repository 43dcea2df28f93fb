// Runs the array model and reports the outcome as a message.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_PREDICTION_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_PREDICTION_MESSAGES_H_

#include "advisor/messages/array_messages.h"
#include "stripewise/v1/prediction.pb.h"

namespace stripewise::messages {

v1::PredictResponse PredictionFor(const Scenario& scenario);

// Sets the headroom fields for a load of `iops`.
void SetHeadroom(double iops, v1::Saturation& saturation);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_PREDICTION_MESSAGES_H_
