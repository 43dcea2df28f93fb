#include <string>
#include <string_view>
#include <thread>
#include <utility>

#include "api/c/stripewise.h"
#include "api/json.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/hopeless.h"

namespace stripewise::api {
namespace {

using ::testing::HasSubstr;
using ::testing::Pair;

std::pair<int, std::string> CallC(const char* method, int encoding, std::string_view request,
                                  const stripewise_cancel* cancel = nullptr) {
  char* answer = nullptr;
  size_t size = 0;
  const int status =
      stripewise_call(method, encoding, request.data(), request.size(), cancel, &answer, &size);
  EXPECT_EQ(answer[size], 0);
  std::string bytes(answer, size);
  stripewise_free(answer);
  return {status, bytes};
}

TEST(CInterface, GivesTheLibrarysAnswerInBothEncodings) {
  const v1::PredictRequest request = testing::ManyRuns(2);
  const v1::PredictResponse expected = Predict(request).value();
  EXPECT_THAT(CallC("Predict", STRIPEWISE_PROTOBUF, request.SerializeAsString()),
              Pair(STRIPEWISE_OK, expected.SerializeAsString()));
  EXPECT_THAT(CallC("predict", STRIPEWISE_JSON, ToJson(request, JsonLayout::kOneLine).value()),
              Pair(STRIPEWISE_OK, ToJson(expected, JsonLayout::kIndented).value()));
}

TEST(CInterface, SaysWhatIsWrong) {
  EXPECT_THAT(CallC("Guess", STRIPEWISE_JSON, "{}"),
              Pair(STRIPEWISE_UNIMPLEMENTED, HasSubstr("Advise")));
  EXPECT_EQ(CallC(nullptr, STRIPEWISE_JSON, "{}").first, STRIPEWISE_UNIMPLEMENTED);
  EXPECT_THAT(CallC("Plan", 0, "{}"), Pair(STRIPEWISE_INVALID_ARGUMENT, HasSubstr("encoding")));
  EXPECT_THAT(CallC("Plan", STRIPEWISE_PROTOBUF, {}),
              Pair(STRIPEWISE_INVALID_ARGUMENT, HasSubstr("workloads")));
  EXPECT_THAT(CallC("Plan", STRIPEWISE_JSON, R"({"worklods": []})"),
              Pair(STRIPEWISE_INVALID_ARGUMENT, HasSubstr("worklods")));
  EXPECT_EQ(CallC("Plan", STRIPEWISE_PROTOBUF, "\xff").first, STRIPEWISE_INVALID_ARGUMENT);
  EXPECT_EQ(stripewise_call("Plan", STRIPEWISE_JSON, "{}", 2, nullptr, nullptr, nullptr),
            STRIPEWISE_INVALID_ARGUMENT);
}

TEST(CInterface, CollectsFromMemory) {
  constexpr std::string_view kMdstat =
      "Personalities : [raid1]\nmd7 : active raid1 sda[0]\n      1024 blocks [2/1] [U_]\n";
  char* answer = nullptr;
  EXPECT_EQ(stripewise_collect_bytes("m", kMdstat.data(), kMdstat.size(), STRIPEWISE_JSON, nullptr,
                                     &answer, nullptr),
            STRIPEWISE_OK);
  EXPECT_THAT(answer, HasSubstr("md7"));
  stripewise_free(answer);
}

TEST(CInterface, IsCancelledFromAnotherThread) {
  const std::string request =
      testing::BesideARebuild(16, v1::PATTERN_SEQUENTIAL, "analytic").SerializeAsString();
  stripewise_cancel* const cancel = stripewise_cancel_new();
  std::thread other([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    stripewise_cancel_request(cancel);
  });
  EXPECT_EQ(CallC("Predict", STRIPEWISE_PROTOBUF, request, cancel).first, STRIPEWISE_CANCELLED);
  other.join();
  stripewise_cancel_free(cancel);
}

}  // namespace
}  // namespace stripewise::api
