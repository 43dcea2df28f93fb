// What the terminal and HTML reports of a scalability study both say.

#ifndef STRIPEWISE_REPORT_SCALE_PHRASES_H_
#define STRIPEWISE_REPORT_SCALE_PHRASES_H_

#include <string>
#include <utility>
#include <vector>

#include "stripewise/v1/scale.pb.h"

namespace stripewise::report {

struct TitledTable {
  std::string title;
  std::vector<std::vector<std::string>> rows;  // The heading comes first.
};

struct StudyText {
  std::string verdict;
  std::vector<std::pair<std::string, std::string>> facts{};
  std::vector<TitledTable> tables{};
};

StudyText Describe(const v1::DataServerStudy& study);
StudyText Describe(const v1::ReplicationStudy& study);

// The processors, disks or link with the most work. Every point has each.
const v1::StationLoad* Busiest(const v1::ReplicationPoint& point, v1::ResourceKind kind);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_SCALE_PHRASES_H_
