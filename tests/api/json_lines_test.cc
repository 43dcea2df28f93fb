// The quick reader and writer against protobuf's own.

#include "api/json_lines.h"

#include <cmath>
#include <string>

#include "api/json.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"

namespace stripewise::api {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

template <class Type>
std::string AsProtobufReads(const std::string& json) {
  Type message;
  EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(json, &message).ok()) << json;
  return message.DebugString();
}

TEST(ReadPlainNetwork, ReadsEveryFieldAsProtobufDoes) {
  const std::string json = R"({"format_version": 1,
      "stations": [{"name": "a\"\u00e9", "kind": "QUEUE", "servers": 0, "rate_multipliers": [1, 2.5]},
                   {"name": "b", "kind": "FORK_JOIN", "width": 2, "centre_speeds": []}],
      "classes": [{"name": "", "population": 4294967295, "think_seconds": 1E-9, "visits": [
                    {"station": "b", "visit_ratio": 0, "service_seconds": 0.1, "service_cv": -2,
                     "fork_count": 2, "distribution": "DISTRIBUTION_GAMMA"}]},
                  {"arrivals_per_second": 0, "background_visits": [{"fork_count_probabilities": [1]}]}],
      "background_loads": [{"name": "c", "arrivals_per_second": 3, "visits": [{}]}]})";
  EXPECT_EQ(ReadPlainNetwork(json).value_or(v1::Network()).DebugString(),
            AsProtobufReads<v1::Network>(json));
}

TEST(ReadPlainNetwork, LeavesFaultsAndOtherSpellingsAlone) {
  for (const char* json :
       {"", "[]", "{} {}", "stations {}", R"({"formatVersion": 1})", R"({"format_version": "1"})",
        R"({"format_version": -1})", R"({"format_version": 1.5})",
        R"({"format_version": 4294967296})", R"({"stations": null})", R"({"stations": [1]})",
        R"({"stations": [{"kind": "queue"}]})", R"({"stations": [{"kind": 1}]})",
        R"({"stations": [{"centre_speeds": [1e999]}]})", "{\"stations\": [{\"name\": \"\xff\"}]}",
        R"({"classes": [{"population": 1, "arrivals_per_second": 1}]})"})
    EXPECT_FALSE(ReadPlainNetwork(json).has_value()) << json;
}

// By reflection, so that a field added to the response is covered at once.
void FillEveryField(double number, Message& message) {
  const auto& reflection = *message.GetReflection();
  const std::string text = "{\"\\\n\x7f\xc3\xa9{";
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    const FieldDescriptor::Type type = field->type();
    if (field->is_repeated() && type == FieldDescriptor::TYPE_MESSAGE) {
      FillEveryField(number, *reflection.AddMessage(&message, field));
      reflection.AddMessage(&message, field);
    } else if (field->is_repeated()) {
      reflection.AddString(&message, field, text);
    } else if (type == FieldDescriptor::TYPE_MESSAGE) {
      FillEveryField(number, *reflection.MutableMessage(&message, field));
    } else if (type == FieldDescriptor::TYPE_DOUBLE) {
      reflection.SetDouble(&message, field, number);
    } else if (type == FieldDescriptor::TYPE_BOOL) {
      reflection.SetBool(&message, field, true);
    } else {
      reflection.SetString(&message, field, text);
    }
  }
}

TEST(JsonLine, WritesEveryFieldAsProtobufDoes) {
  for (const double number : {0.0, 1 / 3.0, 1e-300, 1e21, HUGE_VAL, -HUGE_VAL, std::nan("")}) {
    v1::SolveResponse response;
    FillEveryField(number, response);
    const std::string expected = ToJson(response, JsonLayout::kOneLine).value();
    const std::string line = JsonLine(response);
    EXPECT_EQ(line.find('\n'), line.size() - 1);
    EXPECT_EQ(AsProtobufReads<google::protobuf::Struct>(line),
              AsProtobufReads<google::protobuf::Struct>(expected));
  }
}

}  // namespace
}  // namespace stripewise::api
