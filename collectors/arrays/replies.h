// The JSON replies of an array's management interface, as curl or a client saves them.

#ifndef STRIPEWISE_COLLECTORS_ARRAYS_REPLIES_H_
#define STRIPEWISE_COLLECTORS_ARRAYS_REPLIES_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "collectors/text/json_tree.h"
#include "collectors/text/source.h"

namespace stripewise::collectors {

struct Reply {
  const Source& source;
  size_t line = 0;
  // From the last date on a line before it, or else from the file's name.
  std::optional<double> unix_seconds;
  // The first thing that was wrong with it.
  absl::Status status;
};

// A value in a reply. What is missing reads as empty, and what is damaged goes to the reply's
// status, so that a reader need not check each field.
class Record {
 public:
  Record(const JsonNode& node, Reply& reply) : node_(&node), reply_(&reply) {}

  Record operator[](std::string_view key) const { return {(*node_)[key], *reply_}; }
  // The elements of a list, or an object by itself.
  std::vector<Record> Items() const;

  bool empty() const { return node_->empty(); }
  const std::string& text() const { return node_->text; }
  const Reply& reply() const { return *reply_; }

  std::optional<double> Number() const;
  std::optional<uint64_t> Count() const;
  // From 0 to 1.
  std::optional<double> Percentage() const;

  // Refuses an object that lacks one of these, which would otherwise pass for zero.
  void Require(std::initializer_list<std::string_view> keys) const;
  // The input is wrong.
  void Refuse(std::string_view problem) const;
  // The reply is sound, but of no use.
  void LeaveOut(std::string_view why) const;

 private:
  const JsonNode* node_;
  Reply* reply_;
};

// Visits each JSON object or list that starts a line or follows another. `read` tells whether it
// knew it. It is unusable if none was of use; otherwise those that were left out cost warnings.
absl::Status ForEachReply(const Source& source, const std::function<bool(const Record&)>& read,
                          std::vector<std::string>& warnings);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_ARRAYS_REPLIES_H_
