// Numbers in sentences, to the precision that an estimate has.

#ifndef STRIPEWISE_ADVISOR_ADVICE_WORDING_H_
#define STRIPEWISE_ADVISOR_ADVICE_WORDING_H_

#include <string>
#include <vector>

namespace stripewise::advice {

// Two significant figures with thousands separators: "1,400".
std::string Rounded(double value);
// "35%".
std::string Percent(double fraction);
// "650 us", "9.4 ms".
std::string Time(double seconds);
// "64 KiB".
std::string Size(double bytes);
// "sda, sdb and sdc".
std::string List(const std::vector<std::string>& names);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_WORDING_H_
