#include "cli/simulation_flags.h"

#include <utility>

#include "absl/strings/numbers.h"

namespace stripewise::cli {

absl::StatusOr<v1::SimulationOptions> SimulationOptionsFrom(const Arguments& arguments) {
  using Options = v1::SimulationOptions;
  Options options;
  for (const auto& [flag, set] :
       {std::pair(kSeedFlag, &Options::set_seed), std::pair(kCyclesFlag, &Options::set_cycles),
        std::pair(kWarmUpFlag, &Options::set_warm_up_cycles)}) {
    if (!arguments.Has(flag)) continue;
    uint32_t count = 0;
    if (!absl::SimpleAtoi(arguments.Value(flag), &count))
      return Blame(flag.name,
                   absl::InvalidArgumentError("must be a whole number, from 0 to 4294967295"));
    (options.*set)(count);
  }
  return options;
}

}  // namespace stripewise::cli
