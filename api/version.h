// This release.

#ifndef STRIPEWISE_API_VERSION_H_
#define STRIPEWISE_API_VERSION_H_

namespace stripewise::api {

inline constexpr char kVersion[] = "0.2.0";

}  // namespace stripewise::api

#endif  // STRIPEWISE_API_VERSION_H_
