#include "cli/progress_bar.h"

#include <unistd.h>

#include <cstdio>
#include <string>

namespace stripewise::cli {
namespace {

constexpr int kCells = 40;
constexpr std::chrono::milliseconds kNoticeable(50);

}  // namespace

ProgressBar::ProgressBar()
    : enabled_(isatty(STDERR_FILENO) != 0), start_(std::chrono::steady_clock::now()) {}

ProgressBar::~ProgressBar() {
  if (shown_percent_ >= 0) std::fprintf(stderr, "\r%*s\r", kCells + 7, "");
}

void ProgressBar::Show(double fraction) {
  const int percent = static_cast<int>(100 * fraction);
  if (!enabled_ || percent == shown_percent_ ||
      std::chrono::steady_clock::now() - start_ < kNoticeable)
    return;
  shown_percent_ = percent;
  std::fprintf(stderr, "\r[%-*s] %3d%%", kCells, std::string(percent * kCells / 100, '#').c_str(),
               percent);
}

}  // namespace stripewise::cli
