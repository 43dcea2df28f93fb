#include <string>
#include <vector>

#include "base/status_macros.h"
#include "cli/flag_names.h"
#include "cli/output.h"
#include "cli/server_flags.h"
#include "cli/verbs/verbs.h"
#include "report/advice_page.h"
#include "report/advice_report.h"
#include "report/fleet_report.h"

namespace stripewise::cli {
namespace {

constexpr Flag kWatch = {"--watch", nullptr, "Print the advice again when it changes"};
constexpr Flag kForget = {"--forget", "HOST", "Delete a host's history and models"};

template <class Response>
absl::Status ShowAdvice(const Response& response, const Arguments& arguments, JsonLayout layout) {
  const Format format = arguments.format;
  if (format == Format::kJson) return PrintJson(response, layout);
  v1::AdviseResponse advice;
  *advice.add_arrays() = response.advice();
  advice.mutable_arrays(0)->set_name(response.summary().name());
  if (format == Format::kHtml)
    return Print(report::AdvicePage(advice, FlagNamer(arguments, /*values=*/true)));
  return PrintReport(report::AdviceReport(advice, FlagNamer(arguments, /*values=*/true)) +
                     (layout == JsonLayout::kOneLine ? "\n" : ""));
}

absl::Status List(const server::Client& client, Format format) {
  v1::ListArraysResponse all;
  v1::ListArraysRequest request;
  do {
    ASSIGN_OR_RETURN(const v1::ListArraysResponse page, client.ListArrays(request));
    all.mutable_arrays()->MergeFrom(page.arrays());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  if (format == Format::kJson) return PrintJson(all);
  if (all.arrays().empty())
    return Print("No arrays yet. Send some with \"stripewise collect --live --push=ADDRESS\".\n");
  return PrintReport(report::FleetReport({all.arrays().begin(), all.arrays().end()}));
}

absl::Status Forget(const server::Client& client, const Arguments& arguments) {
  if (!arguments.operands.empty())
    return absl::InvalidArgumentError("give a name or --forget, not both");
  v1::DeleteHostRequest request;
  request.set_host_name(arguments.Value(kForget));
  ASSIGN_OR_RETURN(const v1::DeleteHostResponse done, client.DeleteHost(request));
  Tell("forgot " + request.host_name());
  return arguments.format == Format::kJson ? PrintJson(done) : absl::OkStatus();
}

absl::Status Ask(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckExclusive(arguments, kWatch, kForget));
  if (arguments.operands.size() > 1) return absl::InvalidArgumentError("name one array, or none");
  const std::string name = arguments.operands.empty() ? "" : arguments.operands[0];
  if (arguments.format == Format::kHtml && (name.empty() || arguments.Has(kWatch)))
    return absl::InvalidArgumentError("--format=html needs an array's name, and no --watch");
  ASSIGN_OR_RETURN(const server::Client client, Connect(arguments));
  if (arguments.Has(kForget)) return Forget(client, arguments);
  if (arguments.Has(kWatch)) {
    v1::WatchAdviceRequest request;
    request.set_name(name);
    return client.Watch(request, [&](const v1::WatchAdviceResponse& news) {
      return ShowAdvice(news, arguments, JsonLayout::kOneLine);
    });
  }
  if (name.empty()) return List(client, arguments.format);
  v1::GetAdviceRequest request;
  request.set_name(name);
  ASSIGN_OR_RETURN(const v1::GetAdviceResponse advice, client.GetAdvice(request));
  return ShowAdvice(advice, arguments, JsonLayout::kIndented);
}

// A name that the server does not have is bad input.
absl::Status RunArrays(const Arguments& arguments) {
  const absl::Status status = Ask(arguments);
  return absl::IsNotFound(status) ? absl::InvalidArgumentError(status.message()) : status;
}

}  // namespace

Verb ArraysVerb() {
  return {.name = "arrays",
          .summary = "List a server's arrays, or advise on one",
          .operand_name = "NAME",
          .operand_help = "HOST/ARRAY, as the list has it",
          .flags = WithServerFlags({kWatch, kForget}),
          .run = RunArrays,
          .writes_html = true};
}

}  // namespace stripewise::cli
