#include "server/fleet/board.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "server/fleet/summary.h"

namespace stripewise::server::fleet {

void Board::Post(const std::string& host, const Notice& notice) {
  const std::string prefix = host + "/";
  std::map<std::string, std::shared_ptr<const std::string>> controllers;
  for (const v1::ControllerAdvice& controller : notice.advice.controllers())
    controllers[controller.name()] = std::make_shared<std::string>(controller.SerializeAsString());
  std::map<std::string, Posting> fresh;
  for (int i = 0; i < notice.advice.arrays_size(); ++i) {
    const v1::ArrayAdvice& array = notice.advice.arrays(i);
    const ArrayFindings& findings =
        notice.findings.empty() ? ArrayFindings::default_instance() : notice.findings[i];
    Posting& posting = fresh[prefix + array.name()];
    posting = {.summary = Summarize(array),
               .advice = array.SerializeAsString(),
               .findings = findings.SerializeAsString(),
               .controller = array.has_owner() ? controllers[array.owner().name()] : nullptr,
               .told = Gist(array)};
    posting.summary.MergeFrom(notice.common);
    posting.summary.set_name(prefix + array.name());
    for (const v1::FindingRecord& record : findings.open()) {
      if (record.severity() < v1::SEVERITY_WARNING) continue;
      *posting.summary.add_findings() = record;
      posting.summary.set_severity(std::max(posting.summary.severity(), record.severity()));
    }
  }

  const std::scoped_lock lock(mutex_);
  bool changed = false;
  for (auto old = postings_.lower_bound(prefix);
       old != postings_.end() && old->first.starts_with(prefix);) {
    const auto next = fresh.find(old->first);
    if (next == fresh.end() && !notice.is_whole) {
      ++old;
      continue;
    }
    if (next == fresh.end() || IsNews(old->second->told, next->second.told)) {
      names_by_news_.erase(old->second->news);
      changed = true;
    } else {
      next->second.told = old->second->told;
      next->second.news = old->second->news;
    }
    old = postings_.erase(old);
  }
  for (auto& [name, posting] : fresh) {
    if (posting.news == 0) {
      posting.news = ++latest_news_;
      names_by_news_[posting.news] = name;
      changed = true;
    }
    postings_[name] = std::make_shared<Posting>(std::move(posting));
  }
  if (changed) changed_.notify_all();
}

Board::Entry Board::Find(const std::string& name) const {
  const std::scoped_lock lock(mutex_);
  const auto found = postings_.find(name);
  return found == postings_.end() ? nullptr : found->second;
}

std::vector<Board::Entry> Board::Entries(const std::string& host) const {
  const std::string prefix = host.empty() ? "" : host + "/";
  std::vector<Entry> entries;
  const std::scoped_lock lock(mutex_);
  for (auto at = postings_.lower_bound(prefix);
       at != postings_.end() && at->first.starts_with(prefix); ++at)
    entries.push_back(at->second);
  return entries;
}

absl::StatusOr<Board::Entry> Board::Await(const std::string& name, std::uint64_t news,
                                          std::chrono::milliseconds wait) const {
  const auto look = [&]() -> absl::StatusOr<Entry> {
    if (closed_) return absl::UnavailableError("the server is stopping");
    if (name.empty()) {
      const auto next = names_by_news_.upper_bound(news);
      return next == names_by_news_.end() ? nullptr : postings_.at(next->second);
    }
    const auto found = postings_.find(name);
    if (found == postings_.end())
      return absl::NotFoundError(absl::StrCat("\"", name, "\" is gone"));
    return found->second->news > news ? found->second : nullptr;
  };
  absl::StatusOr<Entry> result;
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, wait, [&] {
    result = look();
    return !result.ok() || *result != nullptr;
  });
  return result;
}

void Board::Close() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

}  // namespace stripewise::server::fleet
