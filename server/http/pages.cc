#include "server/http/pages.h"

#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "base/strings.h"
#include "report/array_page.h"
#include "report/capture_page.h"
#include "report/fleet_page.h"
#include "server/http/upload.h"

namespace stripewise::server::http {
namespace {

constexpr char kHtmlType[] = "text/html; charset=utf-8";

}  // namespace

Pages::Html Pages::ShowFleet(const Exchange& exchange) const {
  if (fleet_ == nullptr) return report::NoFleetPage(reword_);
  ASSIGN_OR_RETURN(std::vector<v1::ArraySummary> arrays, fleet_->All());
  return report::FleetPage(std::move(arrays), exchange.Parameter("q"),
                           ParseCount(exchange.Parameter("page")).value_or(1), fleet::UnixNow());
}

Pages::Html Pages::ShowArray(const std::string& name, calls::Call& call) const {
  v1::GetAdviceRequest request;
  request.set_name(name);
  // What the list showed. A large host's new advice could take long.
  request.set_max_age_seconds(std::numeric_limits<double>::max());
  ASSIGN_OR_RETURN(const v1::GetAdviceResponse advice, fleet_->Advice(request, call.Progress()));
  return report::ArrayPage(advice, fleet::UnixNow(), reword_);
}

Pages::Html Pages::ShowController(const std::string& name, calls::Call& call) const {
  const std::string host = history::HostOf(name);
  const std::vector<v1::GetAdviceResponse> arrays = fleet_->ServedBy(host, history::ArrayOf(name));
  if (arrays.empty() || host.empty())
    return absl::NotFoundError(absl::StrCat("no array is served by \"", name, "\""));
  v1::GetHistoryRequest request;
  request.set_host_name(host);
  request.add_names(history::ArrayOf(name));
  ASSIGN_OR_RETURN(const v1::GetHistoryResponse kept, fleet_->History(request, call.Progress()));
  const auto& measured = kept.snapshot().controllers();
  return report::ControllerPage(
      host, arrays, measured.empty() ? v1::MeasuredController() : measured[0], fleet::UnixNow());
}

Pages::Html Pages::ShowUpload(const Visit& visit, calls::Call& call) const {
  ASSIGN_OR_RETURN(const std::string body, visit.ReadBody(call));
  ASSIGN_OR_RETURN(const std::vector<FormField> fields,
                   ReadForm(visit.exchange().Header("content-type"), body));
  const absl::StatusOr<AdvisedUpload> advised = AdviseOnUpload(fields, call);
  if (advised.ok()) return report::CapturePage(advised->advice, advised->warnings, reword_);
  visit.exchange().status = HttpStatusOf(advised.status().code());
  return report::FormPage(PastedText(fields), reword_(std::string(advised.status().message())));
}

Pages::Html Pages::Show(const Visit& visit) const {
  const Exchange& exchange = visit.exchange();
  const std::string name = exchange.Parameter("name");
  Html html;
  const auto pass = [&](const calls::Method& method, const auto& show) -> Html {
    RETURN_IF_ERROR(
        visit.Pass(method, [&](calls::Call& call) { return (html = show(call)).status(); }));
    return std::move(html);
  };
  if (exchange.method == "POST" && exchange.path == "/advise")
    return pass({"CapturePage", calls::Lane::kWork},
                [&](calls::Call& call) { return ShowUpload(visit, call); });
  if (exchange.method != "GET" && exchange.method != "HEAD")
    return absl::NotFoundError("the pages are only for reading; the methods are under /v1/");
  if (exchange.path == "/")
    return pass({"FleetPage"}, [&](calls::Call& /*call*/) { return ShowFleet(exchange); });
  if (exchange.path == "/advise")
    return pass({"FormPage"}, [](calls::Call& /*call*/) { return report::FormPage("", ""); });
  if (exchange.path == "/array" && fleet_ != nullptr)
    return pass({"ArrayPage", calls::Lane::kAdvice},
                [&](calls::Call& call) { return ShowArray(name, call); });
  if (exchange.path == "/controller" && fleet_ != nullptr)
    return pass({"ControllerPage", calls::Lane::kAdvice},
                [&](calls::Call& call) { return ShowController(name, call); });
  return absl::NotFoundError("there is no such page");
}

void Pages::Refuse(const absl::Status& status, Exchange& exchange) const {
  exchange.status = HttpStatusOf(status.code());
  exchange.content_type = kHtmlType;
  std::string reason(status.message());
  if (absl::IsUnauthenticated(status)) {
    exchange.answer_headers.emplace("WWW-Authenticate",
                                    R"(Basic realm="Stripewise: a token is the password")");
    reason += "; give any user name, and a token as the password";
  }
  exchange.body = report::RefusalPage(reword_(reason));
}

void Pages::Answer(const Visit& visit) const {
  Exchange& exchange = visit.exchange();
  Html html = Show(visit);
  if (!html.ok()) return Refuse(html.status(), exchange);
  exchange.content_type = kHtmlType;
  exchange.body = *std::move(html);
}

}  // namespace stripewise::server::http
