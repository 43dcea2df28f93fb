#include "collectors/live_processor.h"

#include <unistd.h>

#include <string_view>
#include <system_error>
#include <vector>

#include "collectors/kernel/proc_stat.h"
#include "collectors/logs/storage_threads.h"
#include "collectors/text/message_file.h"
#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"

namespace stripewise::collectors {

ProcessorSampler::Threads ProcessorSampler::ReadThreads() const {
  // proc(5) numbers the fields from 1, and the third is the first after the name.
  constexpr size_t kUserTime = 14 - 3;
  constexpr size_t kSystemTime = 15 - 3;
  constexpr size_t kStartTime = 22 - 3;
  Threads threads;
  std::vector<std::string_view> fields;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(proc_, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::optional<uint64_t> process = ParseCount(entry->path().filename().string());
    // A process may end at any moment.
    const std::string stat = process ? ReadFile(entry->path() / "stat").value_or("") : "";
    // The name may hold brackets of its own.
    const size_t open = stat.find('(');
    const size_t close = stat.rfind(')');
    if (!process || close == kNone || open > close) continue;
    const std::string_view command = std::string_view(stat).substr(open + 1, close - open - 1);
    const std::string_view name = StorageThreadName(command);
    if (name.empty() && !command.starts_with("kworker/")) continue;
    SplitFields(std::string_view(stat).substr(close + 1), fields);
    if (fields.size() <= kStartTime) continue;
    const auto count = [&fields](size_t at) { return ParseCount(fields[at]).value_or(0); };
    threads[*process] = {std::string(name), count(kUserTime) + count(kSystemTime),
                         count(kStartTime)};
  }
  return threads;
}

void ProcessorSampler::Read(const std::optional<Timestamp>& time) {
  ProcessorTimes cores = ParseProcStat(ReadFile(proc_ / "stat").value_or(""));
  Threads threads = ReadThreads();
  if (const std::optional<double> seconds = SecondsBetween(time_, time)) {
    const double ticks = *seconds * static_cast<double>(sysconf(_SC_CLK_TCK));
    std::vector<ThreadShare> shares;
    for (const auto& [process, now] : threads) {
      // One that was not there before has done all its work since.
      const auto found = threads_.find(process);
      const bool is_old = found != threads_.end() && found->second.start_ticks == now.start_ticks;
      const uint64_t before = is_old ? found->second.ticks : 0;
      if (!now.name.empty() && now.ticks > before)
        shares.push_back({now.name, static_cast<double>(now.ticks - before) / ticks});
    }
    std::optional<v1::Sample> load = LoadBetween(cores_, cores);
    if (load) SetThreads(std::move(shares), *load);
    series_.Add(std::move(load), time, seconds);
  }
  time_ = time;
  cores_ = std::move(cores);
  threads_ = std::move(threads);
}

void ProcessorSampler::AddTo(v1::Snapshot& snapshot) const {
  const std::string name = ToUtf8((proc_ / "stat").string());
  series_.AddTo({.name = name}, snapshot);
}

}  // namespace stripewise::collectors
