#include "tests/cli/program.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "simdjson.h"

namespace stripewise::cli {
namespace {

constexpr int kCannotStart = 127;

std::filesystem::path Scratch(const std::string& path) {
  return std::filesystem::path(::testing::TempDir()) / path;
}

void Redirect(int descriptor, const std::string& path) {
  const int file = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (file < 0 || dup2(file, descriptor) < 0) _exit(kCannotStart);
}

}  // namespace

Program::Program(std::string_view arguments, const std::string& stdout_path) {
  static int started = 0;
  out_path_ = "out-" + std::to_string(++started);
  err_path_ = "err-" + std::to_string(started);
  WriteScratchFile(out_path_, "");
  WriteScratchFile(err_path_, "");

  std::vector<std::string> words = {std::filesystem::absolute("cli/stripewise")};
  std::istringstream stream{std::string(arguments)};
  for (std::string word; stream >> word;) words.push_back(word);
  std::vector<char*> argv;
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);

  pid_ = fork();
  if (pid_ < 0) std::abort();  // Signals must never be sent to -1, which means every process.
  if (pid_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (chdir(::testing::TempDir().c_str()) != 0) _exit(kCannotStart);
  Redirect(STDOUT_FILENO, stdout_path.empty() ? out_path_ : stdout_path);
  Redirect(STDERR_FILENO, err_path_);
  execv(argv[0], argv.data());
  _exit(kCannotStart);
}

Program::~Program() { Stop(SIGKILL); }

std::string Program::FirstLine() const {
  for (int attempt = 0; attempt < 2000; ++attempt) {
    const std::string out = ReadScratchFile(out_path_);
    if (const size_t end = out.find('\n'); end != std::string::npos) return out.substr(0, end);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return "";
}

Outcome Program::Wait() {
  int status = 0;
  const bool exited = pid_ > 0 && waitpid(pid_, &status, 0) == pid_ && WIFEXITED(status);
  pid_ = -1;
  return {.exit_code = exited ? WEXITSTATUS(status) : -1,
          .out = ReadScratchFile(out_path_),
          .err = ReadScratchFile(err_path_)};
}

Outcome Program::Stop(int signal) {
  if (pid_ > 0) kill(pid_, signal);
  return Wait();
}

Outcome RunProgram(std::string_view arguments) { return Program(arguments).Wait(); }

void ExpectRefusal(std::string_view arguments, const std::string& culprit) {
  SCOPED_TRACE(arguments);
  const Outcome outcome = RunProgram(arguments);
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, ::testing::HasSubstr(culprit));
}

void WriteScratchFile(const std::string& path, std::string_view content) {
  std::filesystem::create_directories(Scratch(path).parent_path());
  std::ofstream(Scratch(path), std::ios::binary) << content;
}

std::string ReadScratchFile(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(Scratch(path), std::ios::binary).rdbuf();
  return content.str();
}

double JsonNumber(const std::string& json, std::string_view pointer) {
  simdjson::dom::parser parser;
  double number = 0;
  return parser.parse(json).at_pointer(pointer).get(number) == simdjson::SUCCESS ? number : NAN;
}

std::string JsonText(const std::string& json, std::string_view pointer) {
  simdjson::dom::parser parser;
  simdjson::dom::element value;
  if (parser.parse(json).at_pointer(pointer).get(value) != simdjson::SUCCESS) return "absent";
  return value.is_string() ? std::string(value.get_string().value()) : simdjson::minify(value);
}

}  // namespace stripewise::cli
