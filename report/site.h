// What the server's pages share: their frame, their links, and how they tell times.

#ifndef STRIPEWISE_REPORT_SITE_H_
#define STRIPEWISE_REPORT_SITE_H_

#include <string>
#include <utility>
#include <vector>

#include "report/chart.h"
#include "report/html.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::report {

std::string SitePage(const std::string& title, const Markup& body);

// Relative, so that the pages work under any path of a proxy. "./array?name=a%2Fmd0".
std::string Address(const char* page,
                    const std::vector<std::pair<const char*, std::string>>& query);
Markup Link(const std::string& address, const Markup& text);
// `name` is "HOST/ARRAY".
Markup ArrayLink(const std::string& name);
Markup ControllerLink(const std::string& host, const std::string& controller);

Markup Notice(Colour colour, const Markup& text);

// "3 minutes ago".
std::string Ago(double unix_seconds, double now);

// That its host is silent or its clock wrong. Empty if neither.
std::string HostTrouble(const v1::ArraySummary& array, double now);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_SITE_H_
