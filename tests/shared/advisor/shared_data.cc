#include "tests/shared/advisor/shared_data.h"

#include <cstdlib>
#include <fstream>

#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"

namespace stripewise::testing {

std::string SharedPath(const std::string& relative) {
  const char* root = std::getenv("STRIPEWISE_SHARED");
  EXPECT_NE(root, nullptr) << "STRIPEWISE_SHARED is not set; run tools/test-shared";
  return std::string(root == nullptr ? "" : root) + "/" + relative;
}

std::vector<ReferenceCase> ReadReference(const std::string& table) {
  namespace json = google::protobuf::util;
  std::vector<ReferenceCase> cases;
  std::ifstream file(SharedPath("reference/" + table + ".jsonl"));
  for (std::string line; std::getline(file, line);) {
    google::protobuf::Struct row;
    std::string request;
    ReferenceCase& reference = cases.emplace_back();
    EXPECT_TRUE(json::JsonStringToMessage(line, &row).ok());
    EXPECT_TRUE(json::MessageToJsonString(row.fields().at("request"), &request).ok());
    EXPECT_TRUE(json::JsonStringToMessage(request, reference.request.mutable_network()).ok())
        << request;
    for (const auto& value :
         row.fields().at("expected").struct_value().fields().at("classes").list_value().values()) {
      const auto number = [&](const std::string& name) {
        const auto& fields = value.struct_value().fields();
        return fields.contains(name) ? fields.at(name).number_value() : 0;
      };
      reference.classes.push_back({number("throughput_per_second"), number("response_seconds"),
                                   number("response_half_width_seconds"),
                                   number("response_p99_seconds")});
    }
  }
  EXPECT_FALSE(cases.empty()) << table;
  return cases;
}

}  // namespace stripewise::testing
