// How a report names what its reader can set.

#ifndef STRIPEWISE_REPORT_REWORD_H_
#define STRIPEWISE_REPORT_REWORD_H_

#include <functional>
#include <string>

namespace stripewise::report {

// Advice names the fields of a request, as in "give `stated.level`". A front end that has other
// names for them, such as flags, rewrites those sentences.
using Reword = std::function<std::string(const std::string&)>;

inline std::string AsWritten(const std::string& text) { return text; }

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_REWORD_H_
