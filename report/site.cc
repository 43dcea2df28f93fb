#include "report/site.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/wording.h"

namespace stripewise::report {

std::string SitePage(const std::string& title, const Markup& body) {
  const Markup menu = Element("nav", Element("b", "Stripewise") + Link("./", "Fleet") +
                                         Link("./advise", "Advise on a capture") +
                                         Link("./v1/openapi.json", "API"));
  return HtmlPage(title + " - Stripewise", menu + Element("main", body));
}

std::string Address(const char* page,
                    const std::vector<std::pair<const char*, std::string>>& query) {
  std::string address = absl::StrCat("./", page);
  for (const auto& [name, value] : query) {
    absl::StrAppend(&address, name == query[0].first ? "?" : "&", name, "=");
    for (const char byte : value) {
      const bool is_plain = absl::ascii_isalnum(byte) || byte == '-' || byte == '.' || byte == '_';
      address += is_plain ? std::string(1, byte)
                          : absl::StrFormat("%%%02X", static_cast<unsigned char>(byte));
    }
  }
  return address;
}

Markup Link(const std::string& address, const Markup& text) {
  return Element("a", {{"href", address}}, text);
}

Markup ArrayLink(const std::string& name) { return Link(Address("array", {{"name", name}}), name); }

Markup ControllerLink(const std::string& host, const std::string& controller) {
  return Link(Address("controller", {{"name", host + "/" + controller}}),
              controller == "host" ? "the host's processor" : "controller " + controller);
}

Markup Notice(Colour colour, const Markup& text) {
  return Styled("div", "notice " + ClassOf(colour), text);
}

std::string Ago(double unix_seconds, double now) {
  constexpr double kDay = 86'400;
  const double age = now - unix_seconds;
  if (age < 1) return "just now";
  return (age < 3 * kDay ? wording::Span(std::round(age))
                         : wording::Rounded(std::round(age / kDay)) + " days") +
         " ago";
}

std::string HostTrouble(const v1::ArraySummary& array, double now) {
  // As in the example alert rules.
  constexpr double kSilentSeconds = 1800;
  if (array.has_clock_skew_seconds())
    return "As seen within the last hour, " + wording::ClockSkew(array.clock_skew_seconds()) + ".";
  if (array.has_newest_sample_unix_seconds() &&
      now - array.newest_sample_unix_seconds() > kSilentSeconds)
    return "Its newest sample is from " + Ago(array.newest_sample_unix_seconds(), now) + ".";
  return "";
}

}  // namespace stripewise::report
