#include "advisor/comparison/verdict.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/wording.h"

namespace stripewise::comparison {
namespace {

bool HasMoved(const v1::Difference& difference) {
  return difference.change() == v1::CHANGE_BETTER || difference.change() == v1::CHANGE_WORSE;
}

double Distance(const v1::Difference& difference) {
  return std::abs(std::log(difference.after() / difference.before()));
}

std::string Signed(double ratio) { return absl::StrFormat("%+.1f%%", 100 * (ratio - 1)); }

std::string InWords(const v1::Difference& difference) {
  const std::string& name = difference.name();
  const char* const what = name == "processor_seconds"       ? "the processor's time for a request"
                           : name == "latency_seconds"       ? "latency"
                           : name == "drive_latency_seconds" ? "the drives' latency"
                           : name == "highest_iops"          ? "the highest rate"
                                                             : "throughput";
  return absl::StrCat(what, " is ", Signed(difference.after() / difference.before()), " (",
                      Signed(difference.ratio_range().lower()), " to ",
                      Signed(difference.ratio_range().upper()), ")");
}

// Null if none moved that way.
const v1::Difference* Furthest(const std::vector<v1::Difference>& differences, v1::Change change,
                               bool of_a_part) {
  const v1::Difference* furthest = nullptr;
  for (const v1::Difference& difference : differences) {
    if (difference.change() != change ||
        (of_a_part && difference.component() == v1::COMPONENT_UNSPECIFIED))
      continue;
    if (furthest == nullptr || Distance(difference) > Distance(*furthest)) furthest = &difference;
  }
  return furthest;
}

}  // namespace

v1::ArrayComparison Concluded(const std::string& name, const Shifts& shifts, double tolerance) {
  v1::ArrayComparison comparison;
  comparison.set_name(name);
  comparison.set_change(v1::CHANGE_UNCLEAR);
  std::vector<v1::Difference> deciding;
  deciding.reserve(shifts.deciding.size());
  for (const Shift& shift : shifts.deciding) deciding.push_back(Judged(shift, tolerance));
  std::vector<v1::Difference> all = deciding;
  for (const Shift& shift : shifts.details) all.push_back(Judged(shift, tolerance));
  comparison.mutable_differences()->Add(all.begin(), all.end());
  if (deciding.empty()) {
    comparison.set_summary(
        "The two have no load in common, and no processor counters. Capture both under a like "
        "load.");
    return comparison;
  }

  std::vector<std::string> phrases;
  for (const v1::Difference& difference : deciding) {
    if (HasMoved(difference)) phrases.push_back(InWords(difference));
  }
  if (phrases.empty()) phrases.push_back(InWords(deciding[0]));
  comparison.set_summary(absl::StrCat("At matched load, ", wording::List(phrases), "."));

  const v1::Difference* const worse = Furthest(deciding, v1::CHANGE_WORSE, /*of_a_part=*/false);
  const v1::Difference* const better = Furthest(deciding, v1::CHANGE_BETTER, /*of_a_part=*/false);
  if (worse != nullptr && better != nullptr) {
    comparison.mutable_summary()->append(" One is better and another worse.");
  } else if (worse == nullptr && better == nullptr) {
    comparison.set_change(deciding[0].change());
    if (comparison.change() == v1::CHANGE_UNCLEAR)
      comparison.mutable_summary()->append(" That is too unsure to tell: capture for longer.");
  } else {
    comparison.set_change(worse != nullptr ? v1::CHANGE_WORSE : v1::CHANGE_BETTER);
    // Latency grows steeply with a cost, so the first figure that moved gives the size.
    if (worse != nullptr)
      comparison.set_regression(std::expm1(Distance(*std::ranges::find_if(deciding, HasMoved))));
    const v1::Difference* part = Furthest(deciding, comparison.change(), /*of_a_part=*/true);
    if (part == nullptr) part = Furthest(all, comparison.change(), /*of_a_part=*/true);
    const bool drives_alike = std::ranges::any_of(deciding, [](const v1::Difference& each) {
      return each.component() == v1::COMPONENT_DRIVES && each.change() == v1::CHANGE_SAME;
    });
    comparison.set_component(
        part != nullptr ? part->component()
                        : (drives_alike ? v1::COMPONENT_CONTROLLER : v1::COMPONENT_UNSPECIFIED));
  }
  return comparison;
}

}  // namespace stripewise::comparison
