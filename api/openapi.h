// The HTTP routes of the services, and their description in OpenAPI 3.0, made from the protos.

#ifndef STRIPEWISE_API_OPENAPI_H_
#define STRIPEWISE_API_OPENAPI_H_

#include <string>
#include <string_view>

namespace stripewise::api {

// "ListArrays" gives "/v1/list-arrays".
std::string PathOf(std::string_view method);

std::string OpenApi(bool with_fleet);

// A FileDescriptorSet of the public protos with their comments, which generated code lacks.
std::string_view CommentedDescriptors();

}  // namespace stripewise::api

#endif  // STRIPEWISE_API_OPENAPI_H_
