// How a server keeps and judges the history of its hosts.

#ifndef STRIPEWISE_SERVER_FLEET_OPTIONS_H_
#define STRIPEWISE_SERVER_FLEET_OPTIONS_H_

#include <functional>
#include <string>

namespace stripewise::server {

struct FleetOptions {
  // Created if need be. One service at a time may use it.
  std::string state_folder;
  // A snapshot that would bring more arrays, or more hosts, gets RESOURCE_EXHAUSTED.
  int max_arrays = 10'000;
  // AdviseRequest.window_seconds.
  double window_seconds = 86'400;
  // How often the advice on a host that keeps reporting is worked out again, unasked.
  double refresh_seconds = 60;
  // Told of what an operator should know, such as damage or a wrong clock, on any thread. The line
  // may quote what hosts have sent.
  std::function<void(const std::string& line)> log = nullptr;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_FLEET_OPTIONS_H_
