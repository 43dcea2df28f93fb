// A drive has failed, and a spare has taken its place.

#include "absl/strings/str_cat.h"
#include "advisor/advice/members.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"
#include "snapshot/members.h"

namespace stripewise::advice {
namespace {

using wording::List;

void DetectReplacedMember(const Subject& subject, Findings& findings) {
  const v1::Array& array = subject.target.array;
  const std::vector<std::string> failed = FailedMembers(array);
  if (failed.empty() || snapshot::DrivesOut(array) > 0) return;
  findings.Add({v1::SEVERITY_WARNING, v1::CONFIDENCE_HIGH,
                absl::StrCat(List(failed), " failed; the array is complete without."), kReported,
                failed});
}

}  // namespace

extern const Rule kReplacedMember = {.name = "replaced-member",
                                     .kind = v1::Finding::KIND_UNHEALTHY_MEMBERS,
                                     .verdict = "a drive has failed",
                                     .detect = DetectReplacedMember};

}  // namespace stripewise::advice
