#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "base/status_macros.h"
#include "cli/backend.h"
#include "cli/field_flag.h"
#include "cli/flag_names.h"
#include "cli/output.h"
#include "cli/verbs/verbs.h"
#include "collectors/text/message_file.h"
#include "collectors/text/units.h"
#include "report/scale_page.h"
#include "report/scale_report.h"

namespace stripewise::cli {
namespace {

using v1::ScaleRequest;

constexpr Flag kGrowth = {"--growth", "SHARE", "Find what to add for this much more load"};
constexpr Flag kResponse = {"--response", "TIME", "The highest mean response time"};
constexpr Flag kArrayModels = {"--model", "ARRAY=FILE,...", "Calibrated models of arrays"};
constexpr Flag kNetwork = {"--network", "FILE", "Write the network there, for \"solve\"", "Options",
                           "include_network"};

absl::Status StoreGrowth(const std::string& text, ScaleRequest& request) {
  ASSIGN_OR_RETURN(const double growth, ParseGrowth(text));
  request.set_growth(growth);
  return absl::OkStatus();
}

absl::Status StoreResponse(const std::string& text, ScaleRequest& request) {
  ASSIGN_OR_RETURN(const double seconds, collectors::ParseSeconds(text));
  request.set_response_target_seconds(seconds);
  for (v1::ServerWorkload& workload : *request.mutable_workloads())
    workload.clear_response_target_seconds();
  return absl::OkStatus();
}

absl::Status StoreModel(const std::string& name, const std::string& path, ScaleRequest& request) {
  std::vector<v1::DiskArray*> named;
  for (v1::DataServer& server : *request.mutable_servers()) {
    for (v1::DiskArray& array : *server.mutable_arrays()) {
      if (name == array.name() || name == server.name() + "/" + array.name())
        named.push_back(&array);
    }
  }
  if (named.size() != 1) {
    return absl::InvalidArgumentError(
        named.empty() ? absl::StrCat("no array is named \"", name, "\"")
                      : absl::StrCat("several arrays are named \"", name, "\"; give SERVER/ARRAY"));
  }
  named[0]->clear_striped();
  return collectors::ReadMessageFile(path, *named[0]->mutable_model());
}

std::vector<std::pair<std::string, std::string>> ArraysAndFiles(const std::string& text) {
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const absl::string_view entry : absl::StrSplit(text, ','))
    pairs.push_back(absl::StrSplit(entry, absl::MaxSplits('=', 1)));
  return pairs;
}

absl::Status StoreModels(const std::string& text, ScaleRequest& request) {
  for (const auto& [name, path] : ArraysAndFiles(text)) {
    if (path.empty()) return IsNot(name, "ARRAY=FILE");
    RETURN_IF_ERROR(StoreModel(name, path, request));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> NetworkPath(const Arguments& arguments) {
  if (!arguments.Has(kNetwork)) return std::string();
  std::vector<std::string> inputs = arguments.operands;
  for (const auto& [name, path] : ArraysAndFiles(arguments.Value(kArrayModels)))
    inputs.push_back(path);
  return ReplaceablePath(arguments.Value(kNetwork), inputs);
}

constexpr FieldFlag<ScaleRequest> kFields[] = {
    {kGrowth, "growth", StoreGrowth},
    {kResponse, "response_target_seconds", StoreResponse},
    {kArrayModels, nullptr, StoreModels}};

// Names the file that holds the field at fault, unless a flag set it. The library counts a list's
// elements over all the files, and a reader within one.
absl::Status BlameScaleInput(const Arguments& arguments, const std::vector<ScaleRequest>& files,
                             const absl::Status& status) {
  if (BlamesAFlag(arguments, status)) return status;
  const std::string list(status.message().substr(0, status.message().find('[')));
  const auto* field = ScaleRequest::descriptor()->FindFieldByName(list);
  int before = 0;
  for (size_t f = 0; field != nullptr && field->is_repeated() && f < files.size(); ++f) {
    const int size = ScaleRequest::GetReflection()->FieldSize(files[f], field);
    for (int i = 0; i < size; ++i) {
      absl::string_view rest = status.message();
      if (absl::ConsumePrefix(&rest, absl::StrCat(list, "[", before + i, "]")))
        return Blame(arguments.operands[f], {status.code(), absl::StrCat(list, "[", i, "]", rest)});
    }
    before += size;
  }
  return Blame(absl::StrJoin(arguments.operands, ", "), status);
}

absl::Status RunScale(const Arguments& arguments) {
  if (arguments.operands.empty())
    return absl::InvalidArgumentError("give a study's files; examples/scale has some");
  ASSIGN_OR_RETURN(const Backend backend, Backend::Choose(arguments));
  const absl::StatusOr<std::string> network_path = NetworkPath(arguments);
  RETURN_IF_ERROR(Blame(kNetwork.name, network_path.status()));

  ScaleRequest request;
  std::vector<ScaleRequest> files;
  for (const std::string& path : arguments.operands) {
    RETURN_IF_ERROR(collectors::ReadMessageFile(path, files.emplace_back()));
    const uint32_t newest = std::max(request.format_version(), files.back().format_version());
    request.MergeFrom(files.back());
    request.set_format_version(newest);
  }
  RETURN_IF_ERROR(StoreFieldFlags<ScaleRequest>(kFields, arguments, request));
  const bool prints_network = request.include_network();
  request.set_include_network(prints_network || arguments.Has(kNetwork));

  absl::StatusOr<v1::ScaleResponse> scale = backend.Ask<v1::ScaleResponse>(request);
  if (!scale.ok()) return BlameScaleInput(arguments, files, scale.status());
  if (arguments.Has(kNetwork)) {
    const Encoding encoding = EncodingOf(arguments.Value(kNetwork)).value_or(Encoding::kJson);
    RETURN_IF_ERROR(WriteMessage(scale->network(), encoding, *network_path));
  }
  if (!prints_network) scale->clear_network();
  if (arguments.format == Format::kJson) return PrintJson(*scale);
  return Print(arguments.format == Format::kHtml ? report::ScalePage(*scale)
                                                 : report::ScaleReport(*scale));
}

}  // namespace

Verb ScaleVerb() {
  std::vector<Flag> flags;
  AddFieldFlags<ScaleRequest>(kFields, "Options", flags);
  flags.push_back(kNetwork);
  return {.name = "scale",
          .summary = "Find how far a whole system can grow",
          .operand_name = "STUDY",
          .operand_help = "A ScaleRequest, in one file or several",
          .flags = WithServerFlags(flags),
          .run = RunScale,
          .writes_html = true};
}

}  // namespace stripewise::cli
