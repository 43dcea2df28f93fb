// How much memory a request will take once it is parsed, told before that. Two bytes on the wire
// can become a message of hundreds.

#ifndef STRIPEWISE_SERVER_CALLS_REQUEST_SIZE_H_
#define STRIPEWISE_SERVER_CALLS_REQUEST_SIZE_H_

#include <cstddef>
#include <string_view>

#include "google/protobuf/descriptor.h"

namespace stripewise::server::calls {

// Malformed bytes count up to the fault, where parsing stops too.
size_t DecodedBytes(std::string_view wire, const google::protobuf::Descriptor& type);

// An upper bound, for the JSON of any of our messages.
size_t DecodedBytesOfJson(std::string_view json);

}  // namespace stripewise::server::calls

#endif  // STRIPEWISE_SERVER_CALLS_REQUEST_SIZE_H_
