// Runs the real program in the test's scratch folder, which relative paths here refer to.

#ifndef STRIPEWISE_TESTS_CLI_PROGRAM_H_
#define STRIPEWISE_TESTS_CLI_PROGRAM_H_

#include <sys/types.h>

#include <string>
#include <string_view>

namespace stripewise::cli {

struct Outcome {
  int exit_code = -1;  // Stays -1 if a signal ended the program.
  std::string out;
  std::string err;
};

// The program, running. It is killed if it outlives this object or the test.
class Program {
 public:
  // `arguments` is split at spaces. Standard output is captured, or else goes to `stdout_path`.
  explicit Program(std::string_view arguments, const std::string& stdout_path = "");
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  // Waits a bounded time for the first line of standard output. Empty if none came.
  std::string FirstLine() const;

  Outcome Wait();
  Outcome Stop(int signal);

 private:
  pid_t pid_ = -1;
  std::string out_path_;
  std::string err_path_;
};

Outcome RunProgram(std::string_view arguments);

// Expects exit 2, no result, and a message that holds `culprit`.
void ExpectRefusal(std::string_view arguments, const std::string& culprit);

void WriteScratchFile(const std::string& path, std::string_view content);
std::string ReadScratchFile(const std::string& path);

// The value at a JSON pointer, such as "/arrays/0/name". They know nothing of our protos, so they
// check the names too. Where there is no such value, the number is NaN and the text "absent".
double JsonNumber(const std::string& json, std::string_view pointer);
std::string JsonText(const std::string& json, std::string_view pointer);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_TESTS_CLI_PROGRAM_H_
