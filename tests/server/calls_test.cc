#include <atomic>
#include <string>
#include <thread>
#include <vector>

#include "api/json.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "server/calls/lanes.h"
#include "server/calls/request_size.h"
#include "tests/support/full_message.h"
#include "tests/support/hopeless.h"

namespace stripewise::server::calls {
namespace {

std::string Repeated(const std::string& part, int times) {
  std::string whole;
  for (int i = 0; i < times; ++i) whole += part;
  return whole;
}

TEST(RequestSize, IsAtLeastWhatProtobufCountsAndNotFarMore) {
  v1::Snapshot empties;
  for (int i = 0; i < 1000; ++i) {
    empties.add_warnings();
    empties.add_devices()->add_samples();
    empties.add_arrays();
    empties.add_runs();
    empties.add_counters()->add_readings()->add_latency_counts(0);
  }
  for (const v1::Snapshot& made :
       {empties, testing::LoneDisks(10, 100), testing::Full<v1::Snapshot>()}) {
    v1::Snapshot parsed;
    ASSERT_TRUE(parsed.ParseFromString(made.SerializeAsString()));
    const size_t estimate = DecodedBytes(made.SerializeAsString(), *v1::Snapshot::descriptor());
    EXPECT_GE(estimate, parsed.SpaceUsedLong());
    EXPECT_LE(estimate, 3 * parsed.SpaceUsedLong());
    EXPECT_GE(DecodedBytesOfJson(api::ToJson(made, api::JsonLayout::kOneLine).value()),
              parsed.SpaceUsedLong());
  }
}

TEST(RequestSize, CountsUnknownFields) {
  // Field 15, as a number, a text and a group of numbers.
  for (const std::string& wire : {Repeated("\x78\x01", 1000), Repeated("\x7a\x01\x01", 1000),
                                  "\x7b" + Repeated("\x78\x01", 1000) + "\x7c"}) {
    v1::Snapshot parsed;
    ASSERT_TRUE(parsed.ParseFromString(wire));
    EXPECT_GE(DecodedBytes(wire, *v1::Snapshot::descriptor()), parsed.SpaceUsedLong());
  }
}

TEST(RequestSize, NoMessageOfARequestIsLargerThanASample) {
  for (const char* file : {"array", "snapshot", "model", "network", "data_server", "replication"}) {
    const auto& types = *v1::Sample::descriptor()->file()->pool()->FindFileByName(
        std::string("stripewise/v1/") + file + ".proto");
    for (int i = 0; i < types.message_type_count(); ++i) {
      EXPECT_LE(google::protobuf::MessageFactory::generated_factory()
                    ->GetPrototype(types.message_type(i))
                    ->SpaceUsedLong(),
                sizeof(v1::Sample));
    }
  }
}

TEST(Lanes, ShareMemoryWithinALaneAndNothingAcross) {
  Lanes lanes({.calls = 2, .pushers = 1, .request_bytes = 100});
  const auto taking = [&](Lane lane, size_t bytes) {
    return lanes.Pass({"", lane}, {}, [&](Call& call) { return call.Reserve(bytes); }).code();
  };
  const absl::Status outer = lanes.Pass({"", Lane::kWork}, {}, [&](Call& call) {
    EXPECT_TRUE(call.Reserve(60).ok());
    EXPECT_EQ(taking(Lane::kWork, 41), absl::StatusCode::kResourceExhausted);
    EXPECT_EQ(taking(Lane::kPush, 100), absl::StatusCode::kOk);
    return lanes.Pass({"", Lane::kWork}, {}, [&](Call& second) {
      EXPECT_EQ(taking(Lane::kWork, 0), absl::StatusCode::kResourceExhausted);
      EXPECT_EQ(taking(Lane::kRead, 0), absl::StatusCode::kOk);
      return second.Reserve(40);
    });
  });
  EXPECT_TRUE(outer.ok());
  EXPECT_EQ(taking(Lane::kWork, 100), absl::StatusCode::kOk);
}

TEST(Turns, LongCallsRunOneAtATimeAndEachGetsSome) {
  Turns turns(1);
  std::atomic<int> running = 0;
  std::atomic<int> satisfied = 0;
  std::vector<std::jthread> threads(3);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      Turns::Taker taker(turns);
      // Past the first turn, which is free.
      std::this_thread::sleep_for(std::chrono::milliseconds(60));
      for (int step = 1; taker.GoOn([&] { return satisfied == 3; }); ++step) {
        EXPECT_EQ(++running, 1);
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        --running;
        if (step == 100) ++satisfied;
      }
    });
  }
}

}  // namespace
}  // namespace stripewise::server::calls
