// A progress bar on standard error, when that is a terminal.

#ifndef STRIPEWISE_CLI_PROGRESS_BAR_H_
#define STRIPEWISE_CLI_PROGRESS_BAR_H_

#include <chrono>

namespace stripewise::cli {

// Appears only once the work has taken a noticeable time, and erases itself when destroyed.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void Show(double fraction);

 private:
  bool enabled_;
  std::chrono::steady_clock::time_point start_;
  int shown_percent_ = -1;
};

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_PROGRESS_BAR_H_
