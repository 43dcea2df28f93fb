// Every verb. To add one, define it in a file of its own, declare it here and list it in main.cc.

#ifndef STRIPEWISE_CLI_VERBS_VERBS_H_
#define STRIPEWISE_CLI_VERBS_VERBS_H_

#include "cli/verb.h"

namespace stripewise::cli {

Verb AdviseVerb();
Verb CollectVerb();
Verb CompareVerb();
Verb PredictVerb();
Verb PlanVerb();
Verb ScaleVerb();
Verb CalibrateVerb();
Verb SolveVerb();
Verb ServeVerb();
Verb ArraysVerb();

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_VERBS_VERBS_H_
