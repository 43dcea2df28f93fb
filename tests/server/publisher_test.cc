#include "server/fleet/publisher.h"

#include <string>

#include "base/own_message.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/server/history_fixture.h"

namespace stripewise::server::history {
namespace {

TEST_F(HistoryTest, AnAlertListsAFaultAtOnceAndTheFindingKeepsItsIdentity) {
  fleet::Board board;
  fleet::Publisher publisher({}, *store_, board);
  const auto refresh = [](fleet::Publisher& by) {
    ASSERT_TRUE(by.Refresh("a", [] { return true; }).ok());
  };
  Add(MirrorAt(kStart, 0));
  refresh(publisher);
  EXPECT_EQ(board.Find("a/md0")->summary.findings_size(), 0);

  Add(MirrorAt(kStart + 10, 1));
  publisher.Alert("a");
  const v1::ArraySummary alerted = board.Find("a/md0")->summary;
  EXPECT_EQ(alerted.verdict(), "degraded");
  ASSERT_EQ(alerted.findings_size(), 1);

  // As after a restart.
  fleet::Board later_board;
  fleet::Publisher later({}, *store_, later_board);
  refresh(later);
  EXPECT_EQ(later_board.Find("a/md0")->summary.findings(0).DebugString(),
            alerted.findings(0).DebugString());

  Add(MirrorAt(kStart + 20, 0));
  refresh(later);
  const auto findings = ParseOwn<fleet::ArrayFindings>(later_board.Find("a/md0")->findings);
  EXPECT_EQ(findings.cleared(0).id(), alerted.findings(0).id());
  EXPECT_GT(findings.cleared(0).cleared_unix_seconds(),
            alerted.findings(0).first_seen_unix_seconds());

  Add(MirrorAt(kStart + 30, 1));
  refresh(later);
  EXPECT_NE(later_board.Find("a/md0")->summary.findings(0).id(), alerted.findings(0).id());
}

}  // namespace
}  // namespace stripewise::server::history
