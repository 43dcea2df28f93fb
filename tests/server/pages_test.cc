#include "server/history/pages.h"

#include <map>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/server/history_fixture.h"

namespace stripewise::server::history {
namespace {

using Ends = std::map<std::string, std::vector<double>>;

void AddEnds(const v1::Snapshot& snapshot, Ends& ends) {
  ForEachSampled(snapshot, [&](const auto& thing) {
    std::vector<double>& own = ends[thing.name()];
    for (const v1::Sample& sample : thing.samples()) own.push_back(sample.end_unix_seconds());
  });
}

TEST_F(HistoryTest, PagesHoldEachSampleOnceAndFiltersChoose) {
  for (int i = 1; i <= 5; ++i) {
    v1::Snapshot snapshot = MirrorAt(kStart + 10 * i, 0);
    for (int disk = 0; disk < 70; ++disk)
      (*snapshot.add_devices() = snapshot.devices(0)).set_name("d" + std::to_string(disk));
    snapshot.add_controllers()->set_name("A");
    Add(snapshot);
  }
  v1::GetHistoryRequest request;
  request.set_host_name("a");
  Ends all;
  AddEnds(ReadPage(request, *store_).value().snapshot(), all);
  ASSERT_EQ(all.size(), 72);
  for (const unsigned size : {3U, 5U, 100'000U}) {
    request.set_page_size(size);
    Ends paged;
    int arrays = 0;
    do {
      const v1::GetHistoryResponse page = ReadPage(request, *store_).value();
      unsigned count = 0;
      for (const v1::Device& device : page.snapshot().devices()) count += device.samples_size();
      EXPECT_LE(count, size);
      AddEnds(page.snapshot(), paged);
      arrays += page.snapshot().arrays_size();
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    EXPECT_EQ(paged, all);
    EXPECT_EQ(arrays, 1);
  }
  request.add_names("d7");
  request.set_since_unix_seconds(kStart + 10);
  request.set_until_unix_seconds(kStart + 30);
  Ends chosen;
  AddEnds(ReadPage(request, *store_).value().snapshot(), chosen);
  EXPECT_EQ(chosen, (Ends{{"d7", {kStart + 20, kStart + 30}}}));
  request.set_page_token("nonsense");
  EXPECT_TRUE(absl::IsInvalidArgument(ReadPage(request, *store_).status()));
}

}  // namespace
}  // namespace stripewise::server::history
