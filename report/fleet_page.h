// The server's list of arrays.

#ifndef STRIPEWISE_REPORT_FLEET_PAGE_H_
#define STRIPEWISE_REPORT_FLEET_PAGE_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "report/html.h"
#include "report/reword.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::report {

// Worst first. An array is shown if its name, verdict, rules or devices hold every word of
// `search`. "HOST/" gives one host. Pages count from 1.
std::string FleetPage(std::vector<v1::ArraySummary> arrays, const std::string& search,
                      std::uint64_t page, double now);

// For a server that keeps no history.
std::string NoFleetPage(const Reword& reword);

Markup ArrayTable(std::span<const v1::ArraySummary> arrays, double now);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_FLEET_PAGE_H_
