#include "report/fleet_page.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "base/strings.h"
#include "base/wording.h"
#include "report/advice_page.h"
#include "report/advice_phrases.h"
#include "report/quantities.h"
#include "report/site.h"

namespace stripewise::report {
namespace {

constexpr size_t kArraysInAPage = 200;

// Smaller is worse. A minimum says how little load was seen, not how little room is left.
auto Standing(const v1::ArraySummary& array) {
  const bool has_limit = array.has_peak_headroom_fraction() && !array.saturation_is_minimum();
  return std::tuple<int, double, const std::string&>(-std::max(array.severity(), v1::SEVERITY_INFO),
                                                     has_limit ? array.peak_headroom_fraction() : 2,
                                                     array.name());
}

bool Matches(const v1::ArraySummary& array, const std::vector<std::string>& words) {
  std::string text = absl::StrCat(array.name(), " ", array.verdict());
  for (const v1::FindingRecord& finding : array.findings())
    absl::StrAppend(&text, " ", finding.rule(), " ", SeverityLabel(finding.severity()), " ",
                    absl::StrJoin(finding.devices(), " "));
  text = Lower(text);
  return std::ranges::all_of(words, [&](const std::string& word) {
    return word.ends_with('/') ? text.starts_with(word) : Contains(text, word);
  });
}

Markup FleetTiles(const std::vector<v1::ArraySummary>& arrays, double now) {
  const auto count = [&](v1::Severity severity) {
    return absl::StrCat(std::ranges::count(arrays, severity, &v1::ArraySummary::severity));
  };
  const auto doubtful = std::ranges::count_if(
      arrays, [&](const auto& array) { return !HostTrouble(array, now).empty(); });
  return Styled("div", "tiles",
                Tile("Arrays", absl::StrCat(arrays.size()), "lone drives included") +
                    Tile("Critical", count(v1::SEVERITY_CRITICAL), "need action") +
                    Tile("Warnings", count(v1::SEVERITY_WARNING), "cost speed or safety") +
                    Tile("Out of date", absl::StrCat(doubtful), "silent, or a wrong clock"));
}

Markup SearchForm(const std::string& search) {
  return Element("form", {{"class", "search"}, {"action", "./"}, {"role", "search"}},
                 Input({{"type", "search"},
                        {"name", "q"},
                        {"value", search},
                        {"aria-label", "Search"},
                        {"placeholder", "Host, array, faulty drive, verdict or rule"}}) +
                     Element("button", "Search"));
}

Markup VerdictCell(const v1::ArraySummary& array, double now) {
  Markup cell =
      array.severity() > v1::SEVERITY_INFO ? SeverityBadge(array.severity()) + " " : Markup();
  cell += array.verdict().empty() ? "not advised on yet" : array.verdict();
  if (!array.findings().empty()) {
    // The first is the cause. The array's own page has the rest in words.
    const v1::FindingRecord& first = array.findings(0);
    constexpr int kMostNamed = 4;
    const std::string devices =
        first.devices_size() > kMostNamed
            ? Count(first.devices_size(), "drive")
            : wording::List({first.devices().begin(), first.devices().end()});
    const int more = array.findings_size() - 1;
    cell += Element("small", absl::StrCat(devices.empty() ? "" : devices + "; ", "first seen ",
                                          Ago(first.first_seen_unix_seconds(), now),
                                          more == 0 ? "" : "; " + Count(more, "more finding")));
  }
  return cell + Element("small", HostTrouble(array, now));
}

Markup LoadCell(const v1::ArraySummary& array) {
  Markup cell = array.has_load_iops() ? Styled("span", "whole", Iops(array.load_iops())) : Markup();
  if (!array.has_peak_headroom_fraction() || array.saturation_is_minimum())
    return cell + Element("small", "limit not known");
  return cell + Element("small", Percent(array.peak_headroom_fraction()) + " headroom at its peak");
}

Markup PageLinks(const std::string& search, size_t page, size_t pages) {
  if (pages < 2) return {};
  const auto link = [&](size_t to, const char* text) {
    return to >= 1 && to <= pages
               ? Link(Address("", {{"q", search}, {"page", absl::StrCat(to)}}), text)
               : Markup();
  };
  return Element("p", link(page - 1, "Previous") +
                          absl::StrCat(" Page ", page, " of ", pages, " ") +
                          link(page + 1, "Next"));
}

}  // namespace

Markup ArrayTable(std::span<const v1::ArraySummary> arrays, double now) {
  std::vector<std::vector<Markup>> rows = {{"Array", "Verdict", "Load"}};
  for (const v1::ArraySummary& array : arrays) {
    Markup name = Element("b", ArrayLink(array.name()));
    if (array.has_owner())
      name += Element("small", ControllerLink(array.name().substr(0, array.name().find('/')),
                                              array.owner().name()) +
                                   (", " + Percent(array.owner().busy_fraction()) + " busy"));
    rows.push_back({name, VerdictCell(array, now), LoadCell(array)});
  }
  return Styled("div", "cards", Table(rows));
}

std::string FleetPage(std::vector<v1::ArraySummary> arrays, const std::string& search,
                      std::uint64_t page, double now) {
  Markup body = Element("h1", "Arrays, worst first");
  if (arrays.empty()) {
    return SitePage(
        "Fleet",
        body +
            Element("p",
                    "No host has reported yet. On each, run this with the server's gRPC address:") +
            Element("pre", Element("code", "stripewise collect --live --follow --push=ADDRESS")));
  }
  body += Styled("p", "soft", "As of " + wording::Instant(now)) + FleetTiles(arrays, now) +
          SearchForm(search);
  std::vector<std::string> words = absl::StrSplit(Lower(search), ' ', absl::SkipEmpty());
  if (search.ends_with('/')) words = {Lower(search)};
  std::erase_if(arrays, [&](const v1::ArraySummary& array) { return !Matches(array, words); });
  if (arrays.empty())
    return SitePage("Fleet", body + Element("p", "No array matches. " + Link("./", "Show all")));
  std::ranges::sort(arrays, {}, Standing);
  const size_t pages = (arrays.size() + kArraysInAPage - 1) / kArraysInAPage;
  page = std::clamp<std::uint64_t>(page, 1, pages);
  const auto rest = std::span(arrays).subspan((page - 1) * kArraysInAPage);
  return SitePage("Fleet", body +
                               ArrayTable(rest.first(std::min(rest.size(), kArraysInAPage)), now) +
                               PageLinks(search, page, pages));
}

std::string NoFleetPage(const Reword& reword) {
  return SitePage(
      "Fleet",
      Element("h1", "This server keeps no history") +
          Element(
              "p",
              reword("Start it with `state_folder` to see your hosts' arrays here. It can still ") +
                  Link("./advise", "advise on a capture") + "."));
}

}  // namespace stripewise::report
