// A part of a host's history, or a page of it.

#ifndef STRIPEWISE_SERVER_HISTORY_PAGES_H_
#define STRIPEWISE_SERVER_HISTORY_PAGES_H_

#include "absl/status/statusor.h"
#include "server/history/store.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::server::history {

absl::StatusOr<v1::GetHistoryResponse> ReadPage(const v1::GetHistoryRequest& request, Store& store);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_PAGES_H_
