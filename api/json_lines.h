// Quick JSON for the lines of a .jsonl file of networks. Protobuf's own reader and writer take
// longer than solving a small network does.

#ifndef STRIPEWISE_API_JSON_LINES_H_
#define STRIPEWISE_API_JSON_LINES_H_

#include <optional>
#include <string>
#include <string_view>

#include "stripewise/v1/network.pb.h"

namespace stripewise::api {

// Reads only the plain spelling: the proto's own field and enum names, and numbers without quotes.
// Anything else, faults included, is left to collectors::ParseMessage.
std::optional<v1::Network> ReadPlainNetwork(std::string_view json);

// The same fields and values as ToJson gives, on one line.
std::string JsonLine(const v1::SolveResponse& response);

}  // namespace stripewise::api

#endif  // STRIPEWISE_API_JSON_LINES_H_
