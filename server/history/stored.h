// The messages that the database holds, and how to read them out of a column.

#ifndef STRIPEWISE_SERVER_HISTORY_STORED_H_
#define STRIPEWISE_SERVER_HISTORY_STORED_H_

#include <string>
#include <type_traits>
#include <vector>

#include "absl/status/statusor.h"
#include "base/status_macros.h"
#include "server/history/sqlite.h"
#include "stripewise/history/v1/history.pb.h"

namespace stripewise::server::history {

using ::stripewise::history::v1::DeviceSlice;
using ::stripewise::history::v1::Entry;
using ::stripewise::history::v1::FindingLog;
using ::stripewise::history::v1::HostClock;
using ::stripewise::history::v1::Inventory;
using ::stripewise::history::v1::Slice;
using v1::Device;
using v1::Sample;
using v1::Snapshot;

inline const std::string& NameOf(const Entry& entry) {
  if (entry.has_device()) return entry.device().name();
  if (entry.has_controller()) return entry.controller().name();
  return entry.has_array() ? entry.array().name() : entry.cache().name();
}

// Visits each device and then each controller.
template <class AnySnapshot, class Visit>
void ForEachSampled(AnySnapshot& snapshot, Visit visit) {
  if constexpr (std::is_const_v<AnySnapshot>) {
    for (const auto& device : snapshot.devices()) visit(device);
    for (const auto& controller : snapshot.controllers()) visit(controller);
  } else {
    for (auto& device : *snapshot.mutable_devices()) visit(device);
    for (auto& controller : *snapshot.mutable_controllers()) visit(controller);
  }
}

// The message in each row's first column.
template <class Message>
absl::StatusOr<std::vector<Message>> ReadAll(Connection& database, const std::string& sql,
                                             std::initializer_list<Value> values) {
  std::vector<Message> messages;
  bool whole = true;
  absl::Status status = database.Run(sql, values, [&](const Row& row) {
    whole = messages.emplace_back().ParseFromString(row.Bytes(0)) && whole;
  });
  if (!status.ok()) return status;
  if (!whole) return Damage("a row cannot be read");
  return messages;
}

// The text in each row's first column.
inline absl::StatusOr<std::vector<std::string>> Texts(Connection& database, const std::string& sql,
                                                      std::initializer_list<Value> values) {
  std::vector<std::string> texts;
  RETURN_IF_ERROR(
      database.Run(sql, values, [&](const Row& row) { texts.push_back(row.Bytes(0)); }));
  return texts;
}

// An empty message if there is no row.
template <class Message>
absl::StatusOr<Message> ReadOne(Connection& database, const std::string& sql,
                                std::initializer_list<Value> values) {
  auto messages = ReadAll<Message>(database, sql, values);
  if (!messages.ok()) return messages.status();
  return messages->empty() ? Message() : std::move(messages->front());
}

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_STORED_H_
