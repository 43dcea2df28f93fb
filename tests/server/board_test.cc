#include "server/fleet/board.h"

#include "gtest/gtest.h"

namespace stripewise::server::fleet {
namespace {

Notice Limit(double iops) {
  v1::AdviseResponse response;
  v1::ArrayAdvice& advice = *response.add_arrays();
  advice.set_name("md0");
  advice.mutable_saturation()->set_iops(iops);
  advice.mutable_typical_headroom()->set_to_saturation_iops(iops - 250);
  return {.advice = response};
}

TEST(Board, SmallStepsAddUpToNews) {
  Board board;
  board.Post("a", Limit(1000));
  const Board::Entry first = board.Await("a/md0", 0, {}).value();
  EXPECT_EQ(first->summary.headroom_fraction(), 0.75);
  board.Post("a", Limit(1030));
  EXPECT_EQ(board.Await("a/md0", first->news, {}).value(), nullptr);
  EXPECT_EQ(board.Find("a/md0")->summary.saturation_iops(), 1030);
  board.Post("a", Limit(1060));
  EXPECT_NE(board.Await("a/md0", first->news, {}).value(), nullptr);
}

TEST(Board, AWatcherThatFellBehindGetsOnlyTheLatestOfWhatIsLeft) {
  Board board;
  board.Post("a", Limit(1000));
  board.Post("ab", Limit(1000));
  board.Post("ab", Limit(3000));
  board.Post("a", {});
  const Board::Entry only = board.Await("", 0, {}).value();
  EXPECT_EQ(only->summary.name(), "ab/md0");
  EXPECT_EQ(only->summary.saturation_iops(), 3000);
  EXPECT_EQ(board.Await("", only->news, {}).value(), nullptr);
  EXPECT_TRUE(absl::IsNotFound(board.Await("a/md0", 0, {}).status()));
}

}  // namespace
}  // namespace stripewise::server::fleet
