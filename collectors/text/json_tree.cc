#include "collectors/text/json_tree.h"

#include <simdjson.h>

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "base/status_macros.h"
#include "collectors/text/json_scan.h"
#include "collectors/text/text.h"
#include "re2/re2.h"

namespace stripewise::collectors {
namespace {

// The parser limits the depth.
JsonNode ToNode(simdjson::dom::element element) {  // NOLINT(misc-no-recursion)
  JsonNode node;
  simdjson::dom::object object;
  simdjson::dom::array array;
  std::string_view text;
  if (element.get(object) == simdjson::SUCCESS) {
    for (const auto [key, value] : object) node.children.emplace_back(ToNode(value)).key = key;
  } else if (element.get(array) == simdjson::SUCCESS) {
    for (const simdjson::dom::element value : array) node.children.push_back(ToNode(value));
  } else if (element.get(text) == simdjson::SUCCESS) {
    node.text = Trim(text);
  } else if (!element.is_null()) {
    node.text = simdjson::minify(element);
  }
  return node;
}

// NVMe's counters have 128 bits, and simdjson refuses integers beyond 64.
std::string WithLongIntegersAsReals(std::string_view json) {
  static const RE2* const kLongInteger = new RE2(R"(("\s*:\s*\d{20,})(\s*[,}]))");
  std::string text(json);
  RE2::GlobalReplace(&text, *kLongInteger, R"(\1.0\2)");
  return text;
}

// Documents in a list, as "jq -s" writes them, count as well.
bool StartsDocument(std::string_view text, size_t brace) {
  const size_t before = text.substr(0, brace).find_last_not_of(" \t[,");
  return before == kNone || text[before] == '\n' || text[before] == '}';
}

}  // namespace

const JsonNode& JsonNode::operator[](std::string_view name) const {
  static const JsonNode& null = *new JsonNode();
  const auto found = std::ranges::find_if(children, [name](const JsonNode& child) {
    return absl::EqualsIgnoreCase(child.key, {name.data(), name.size()});
  });
  return found == children.end() ? null : *found;
}

std::optional<double> JsonNode::Number() const { return ParseNumber(text); }

std::optional<bool> JsonNode::Flag() const {
  const std::string word = Lower(text);
  if (word == "true" || word == "yes") return true;
  if (word == "false" || word == "no") return false;
  return std::nullopt;
}

absl::StatusOr<JsonNode> ParseJsonTree(const Source& source, size_t line, std::string_view json) {
  simdjson::dom::parser parser;
  simdjson::dom::element root;
  if (const auto error = parser.parse(WithLongIntegersAsReals(json)).get(root)) {
    return source.Fault(
        line, Concat("not valid JSON (", simdjson::error_message(error), "); capture it again"));
  }
  return ToNode(root);
}

absl::StatusOr<std::vector<JsonDocument>> FindJsonDocuments(const Source& source,
                                                            std::string_view key,
                                                            std::vector<std::string>& warnings) {
  const std::string_view text = source.text;
  const std::string quoted = Concat("\"", key, "\"");
  std::vector<JsonDocument> documents;
  size_t line = 1;
  size_t counted = 0;
  for (size_t start = text.find('{'); start != kNone; start = text.find('{', start + 1)) {
    if (!StartsDocument(text, start)) continue;
    line += LineAt(text.substr(counted), start - counted) - 1;
    counted = start;
    const JsonExtent extent = ScanJson(text, start);
    const std::string_view json = text.substr(start, extent.end - start);
    if (extent.ending == JsonExtent::Ending::kCutShort) {
      const std::string_view lack = "left out a JSON document that is cut short; capture it again";
      if (documents.empty()) return source.Unusable(line, lack);
      warnings.push_back(source.At(line, lack));
      break;
    }
    if (extent.ending == JsonExtent::Ending::kMalformed) {
      // Other tools' output may have braces too.
      if (Contains(json, "\":") || Contains(json, quoted)) return JsonFault(source, extent);
    } else if (Contains(json, quoted)) {
      ASSIGN_OR_RETURN(JsonNode node, ParseJsonTree(source, line, json));
      if (!node[key].empty()) documents.push_back({.line = line, .root = std::move(node)});
    }
    start = std::max(start, extent.end - 1);
  }
  if (documents.empty())
    return source.Unusable(0, Concat("no JSON document with ", quoted, "; give it unedited"));
  return documents;
}

}  // namespace stripewise::collectors
