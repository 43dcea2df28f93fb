// What the measurements and the model show about one array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_
#define STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_

#include <string>
#include <string_view>
#include <vector>

#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

struct Claim {
  v1::Severity severity;
  v1::Confidence confidence;
  std::string summary;
  std::string evidence;
  std::vector<std::string> devices{};
};

class Findings {
 public:
  // The claims that follow are this rule's.
  void StartRule(std::string_view name, v1::Finding::Kind kind);
  void Add(const Claim& claim);
  // The most severe first, and among equals in the order added.
  std::vector<v1::Finding> Sorted() &&;

 private:
  v1::Finding blank_;
  std::vector<v1::Finding> findings_;
};

using Changes = std::vector<v1::Recommendation>;

// Null if no change of that kind helps.
const v1::Recommendation* FindChange(const Changes& changes, v1::Recommendation::Kind kind);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_
