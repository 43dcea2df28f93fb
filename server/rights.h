// What a client may do.

#ifndef STRIPEWISE_SERVER_RIGHTS_H_
#define STRIPEWISE_SERVER_RIGHTS_H_

namespace stripewise::server {

enum class Access { kNone, kRead, kWrite };

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_RIGHTS_H_
