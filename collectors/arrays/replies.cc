#include "collectors/arrays/replies.h"

#include <algorithm>
#include <cmath>

#include "base/status_macros.h"
#include "collectors/text/json_scan.h"
#include "collectors/text/text.h"
#include "collectors/text/timestamp.h"
#include "re2/re2.h"

namespace stripewise::collectors {
namespace {

std::optional<double> DateInName(std::string_view path) {
  static const RE2& pattern = *new RE2(R"((?:^|\D)([12]\d{9})(?:[^\d/][^/]*)?$)");
  double seconds = 0;
  if (!RE2::PartialMatch({path.data(), path.size()}, pattern, &seconds)) return std::nullopt;
  return seconds;
}

// Takes the last date in the text between two replies.
void NoteDate(std::string_view gap, std::optional<double>& date) {
  for (LineCursor cursor(gap); cursor.Next();) {
    const std::optional<Timestamp> stamp = ParseTimestamp(cursor.line());
    if (stamp && stamp->absolute) date = stamp->seconds;
  }
}

}  // namespace

std::vector<Record> Record::Items() const {
  if (!node_->children.empty() && !node_->children[0].key.empty()) return {*this};
  std::vector<Record> items;
  items.reserve(node_->children.size());
  for (const JsonNode& child : node_->children) items.emplace_back(child, *reply_);
  return items;
}

std::optional<double> Record::Number() const {
  if (empty() || text() == "N/A") return std::nullopt;
  const std::optional<double> number = ParseWhole<double>(text());
  if (number && *number >= 0 && *number < 0x1p64) return number;
  Refuse("must be a number from 0 to 2^64; capture it again");
  return std::nullopt;
}

std::optional<uint64_t> Record::Count() const {
  if (const std::optional<uint64_t> exact = ParseCount(text())) return exact;
  // Java prints large counts as 1.38E12.
  const std::optional<double> number = Number();
  return number ? std::optional(static_cast<uint64_t>(std::round(*number))) : std::nullopt;
}

std::optional<double> Record::Percentage() const {
  const std::optional<double> percent = Number();
  if (percent > 100) Refuse("must be a percentage; capture it again");
  return percent ? std::optional(*percent / 100) : std::nullopt;
}

void Record::Require(std::initializer_list<std::string_view> keys) const {
  for (const std::string_view key : keys) {
    const std::string& value = (*node_)[key].text;
    if (value.empty() || value == "N/A")
      Refuse(Concat("has no value for \"", key, "\"; give the reply unedited"));
  }
}

void Record::Refuse(std::string_view problem) const {
  if (!reply_->status.ok() && !IsUnusable(reply_->status)) return;
  reply_->status = reply_->source.Fault(
      reply_->line, node_->key.empty() ? problem : Concat("\"", node_->key, "\" ", problem));
}

void Record::LeaveOut(std::string_view why) const {
  reply_->status.Update(reply_->source.Unusable(reply_->line, why));
}

absl::Status ForEachReply(const Source& source, const std::function<bool(const Record&)>& read,
                          std::vector<std::string>& warnings) {
  const std::string_view text = source.text;
  std::optional<double> date = DateInName(source.name);
  std::vector<absl::Status> lacks;
  bool any_read = false;
  size_t line = 1;
  size_t counted = 0;
  size_t last_end = 0;
  for (size_t at = text.find_first_of("{["); at != kNone; at = text.find_first_of("{[", at + 1)) {
    const size_t before = text.substr(0, at).find_last_not_of(" \t");
    if (before != kNone && before + 1 != last_end && text[before] != '\n') continue;
    line += LineAt(text.substr(counted), at - counted) - 1;
    counted = at;
    const JsonExtent extent = ScanJson(text, at);
    const std::string_view json = text.substr(at, extent.end - at);
    if (extent.ending == JsonExtent::Ending::kCutShort) {
      lacks.push_back(
          source.Unusable(line, "left out a reply that is cut short; capture it again"));
      break;
    }
    if (extent.ending == JsonExtent::Ending::kMalformed) {
      // Prompts and other tools' output have brackets too.
      if (Contains(json, "\"")) return JsonFault(source, extent);
    } else {
      NoteDate(text.substr(last_end, at - last_end), date);
      last_end = extent.end;
      ASSIGN_OR_RETURN(const JsonNode root, ParseJsonTree(source, line, json));
      Reply reply{.source = source, .line = line, .unix_seconds = date, .status = {}};
      any_read = read(Record(root, reply)) || any_read;
      if (!reply.status.ok() && !IsUnusable(reply.status)) return reply.status;
      if (!reply.status.ok()) lacks.push_back(reply.status);
    }
    at = std::max(at, extent.end - 1);
  }
  if (!any_read) {
    return lacks.empty() ? source.Unusable(0,
                                           "no reply with statistics or a layout; give those that "
                                           "docs/formats.md lists, unedited")
                         : lacks[0];
  }
  for (const absl::Status& lack : lacks) warnings.emplace_back(lack.message());
  return absl::OkStatus();
}

}  // namespace stripewise::collectors
