// Numbers in sentences, to the precision that an estimate has.

#ifndef STRIPEWISE_BASE_WORDING_H_
#define STRIPEWISE_BASE_WORDING_H_

#include <string>
#include <vector>

namespace stripewise::wording {

// Two significant figures with thousands separators: "1,400".
std::string Rounded(double value);
// "35%".
std::string Percent(double fraction);
// "650 us", "9.4 ms".
std::string Time(double seconds);
// "40 s", "12 minutes", "3.5 hours".
std::string Span(double seconds);
// "2026-09-21 16:13:20 UTC".
std::string Instant(double unix_seconds);
// "the host's clock is 2 hours ahead of the server's".
std::string ClockSkew(double seconds_ahead);
// "64 KiB".
std::string Size(double bytes);
// "sda, sdb and sdc".
std::string List(const std::vector<std::string>& names, const char* conjunction = "and");

}  // namespace stripewise::wording

#endif  // STRIPEWISE_BASE_WORDING_H_
