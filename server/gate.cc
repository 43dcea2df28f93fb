#include "server/gate.h"

#include <utility>

#include "server/calls/lanes.h"

namespace stripewise::server {

Gate::Gate(GateOptions options)
    : options_(std::move(options)),
      lanes_(
          std::make_unique<calls::Lanes>(calls::Limits{.calls = options_.max_calls,
                                                       .pushers = options_.max_pushers,
                                                       .watchers = options_.max_watchers,
                                                       .request_bytes = options_.max_request_bytes,
                                                       .observe = options_.observe})) {}

Gate::~Gate() = default;

}  // namespace stripewise::server
