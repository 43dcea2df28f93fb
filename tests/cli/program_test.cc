// What the verbs have in common: usage, exit codes, and asking a real "stripewise serve".

#include "tests/cli/program.h"

#include <csignal>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace stripewise::cli {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::MatchesRegex;
using ::testing::Not;

constexpr char kPredict[] = "predict --raid=raid5 --drive-count=4 --drive-service=5ms --iops=100";

TEST(Usage, PrintsTheVersion) {
  const Outcome outcome = RunProgram("--version");
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_THAT(outcome.out, MatchesRegex("stripewise [0-9]+\\.[0-9]+\\.[0-9]+\n"));
}

TEST(Usage, HelpFitsEightyColumns) {
  for (const std::string verb :
       {"", "advise", "collect", "predict", "calibrate", "solve", "serve"}) {
    const Outcome outcome = RunProgram(verb + " --help");
    EXPECT_EQ(outcome.exit_code, 0);
    EXPECT_THAT(outcome.out, ContainsRegex("\n(Usage: )?stripewise " + verb));
    EXPECT_THAT(outcome.out, Not(ContainsRegex("[^\n]{81}")));
  }
}

TEST(Usage, MistakesExitTwo) {
  ExpectRefusal("", "give a verb");
  ExpectRefusal("guess", "guess");
  ExpectRefusal("predict --spindles=4", "--spindles");
  ExpectRefusal("predict --iops", "--iops");
  ExpectRefusal("predict --iops=1 --iops=2", "--iops");
  ExpectRefusal("predict --format=xml", "--format");
  ExpectRefusal("predict --server=nowhere", "--server");
  ExpectRefusal("serve --listen=nowhere", "--listen");
}

TEST(Output, AWriteErrorExitsOne) {
  const Outcome outcome = Program(kPredict, "/dev/full").Wait();
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.err, HasSubstr("cannot write standard output"));
}

TEST(Serve, AnswersAsTheProgramAloneDoes) {
  Program server("serve --listen=127.0.0.1:0 --format=json");
  const std::string address = JsonText(server.FirstLine(), "/address");
  ASSERT_THAT(address, MatchesRegex("127\\.0\\.0\\.1:[1-9][0-9]*"));

  WriteScratchFile("idle.txtpb", "devices { name: 'sda' samples { duration_seconds: 5 } }");
  WriteScratchFile("queue.txtpb", R"pb(
    stations { name: "disk" kind: QUEUE }
    classes {
      population: 2
      visits { station: "disk" service_seconds: 1 }
    })pb");
  for (const std::string command : {kPredict, "advise idle.txtpb", "solve queue.txtpb"}) {
    const Outcome remote = RunProgram(command + " --format=json --server=" + address);
    EXPECT_EQ(remote.exit_code, 0) << remote.err;
    EXPECT_EQ(remote.out, RunProgram(command + " --format=json").out);
  }
  ExpectRefusal("predict --raid=5 --drive-count=2 --drive-service=5ms --iops=1 --server=" + address,
                "--drive-count");

  const Outcome second = RunProgram("serve --listen=" + address);
  EXPECT_EQ(second.exit_code, 1);
  EXPECT_THAT(second.err, HasSubstr("cannot listen on " + address));

  EXPECT_EQ(server.Stop(SIGTERM).exit_code, 0);
}

TEST(Serve, StopsOnInterruptAndIsThenUnreachable) {
  Program server("serve --listen=unix:advisor.sock");
  ASSERT_EQ(server.FirstLine(), "listening on unix:advisor.sock");
  const std::string command = kPredict + std::string(" --server=unix:advisor.sock");
  EXPECT_EQ(RunProgram(command).exit_code, 0);

  EXPECT_EQ(server.Stop(SIGINT).exit_code, 0);
  const Outcome outcome = RunProgram(command);
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, MatchesRegex("stripewise: server unix:advisor.sock: [^\n]*\n"));
}

}  // namespace
}  // namespace stripewise::cli
