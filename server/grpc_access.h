// An Admission, in gRPC's terms.

#ifndef STRIPEWISE_SERVER_GRPC_ACCESS_H_
#define STRIPEWISE_SERVER_GRPC_ACCESS_H_

#include <memory>

#include "grpcpp/security/server_credentials.h"
#include "server/access.h"
#include "server/gate.h"

namespace stripewise::server {

std::shared_ptr<grpc::ServerCredentials> CredentialsOf(const Admission& admission);

// With the functions that tell clients apart. `admission` must outlive them.
GateOptions GateOptionsOf(const Admission& admission);

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_GRPC_ACCESS_H_
