// Laws that every solution must obey, on seeded random networks.

#include <cmath>
#include <functional>

#include "advisor/queueing/demands.h"
#include "advisor/queueing/network_bounds.h"
#include "advisor/queueing/solve.h"
#include "gtest/gtest.h"
#include "tools/accuracy/random_networks.h"

namespace stripewise::queueing {
namespace {

void ForRandomNetworks(const std::vector<Family>& families, int count,
                       const std::function<void(Network)>& check) {
  for (const Family family : families) {
    simulation::Random random(7);
    for (int i = 0; i < count; ++i) {
      SCOPED_TRACE(::testing::Message() << Describe(family) << ", network " << i);
      check(accuracy::RandomNetwork(family, random));
    }
  }
}

const std::vector<Family> kAll{Family::kClosed, Family::kOpen, Family::kProductForm,
                               Family::kGeneral, Family::kBackground};

TEST(Property, EveryMethodObeysLittlesLaw) {
  ForRandomNetworks(kAll, 30, [](const Network& network) {
    for (const std::string_view method : MethodNames()) {
      const auto solution = method == "markov-chain" ? Solve(network) : Solve(network, method);
      if (!solution.ok()) continue;
      for (size_t c = 0; c < network.classes.size(); ++c) {
        const JobClass& job_class = network.classes[c];
        const ClassState& state = solution->classes[c];
        const double ratio =
            job_class.closed()
                ? state.throughput * (job_class.think + state.response()) / job_class.population
                : state.throughput / job_class.arrival_rate;
        EXPECT_NEAR(ratio, 1, 1e-7) << method;
      }
    }
  });
}

TEST(Property, AutoConvergesWithinCapacityAndTheProvenBounds) {
  ForRandomNetworks(kAll, 150, [](const Network& network) {
    const Solution solution = Solve(network).value();
    EXPECT_TRUE(solution.converged);
    std::vector<double> rates;
    const auto bounds = BoundsByClass(network);
    for (size_t c = 0; c < network.classes.size(); ++c) {
      const ClassState& state = solution.classes[c];
      rates.push_back(state.throughput);
      EXPECT_GT(state.response_p99.value_or(0), state.response());
      for (const Bound& bound : bounds[c]) {
        EXPECT_LE(bound.throughput.lower, bound.throughput.upper * (1 + 1e-9)) << bound.name;
        if (!bound.assumptions_hold) continue;
        EXPECT_GE(state.throughput, bound.throughput.lower * (1 - 1e-9)) << bound.name;
        EXPECT_LE(state.throughput, bound.throughput.upper * (1 + 1e-9)) << bound.name;
      }
    }
    for (const Utilization& load : Utilizations(network, rates)) EXPECT_LE(load.total(), 1 + 1e-6);
  });
}

TEST(Property, BoundsNestAroundTheExactProductForm) {
  ForRandomNetworks({Family::kProductForm}, 300, [](Network network) {
    network.classes.resize(1);
    for (const int jobs : {1, 2, 5, 30, 400}) {
      network.classes[0].population = jobs;
      const double exact = Solve(network, "convolution").value().classes[0].throughput;
      const std::vector<Bound> bounds = BoundsByClass(network)[0];
      ASSERT_EQ(bounds.size(), 3);
      for (const Bound& bound : bounds) {
        EXPECT_TRUE(bound.assumptions_hold);
        EXPECT_LE(bound.throughput.lower, exact * (1 + 1e-7)) << bound.name << jobs;
        EXPECT_GE(bound.throughput.upper, exact * (1 - 1e-7)) << bound.name << jobs;
        EXPECT_GE(bound.throughput.lower, bounds[0].throughput.lower * (1 - 1e-9)) << bound.name;
        EXPECT_LE(bound.throughput.upper, bounds[0].throughput.upper * (1 + 1e-9)) << bound.name;
      }
    }
  });
}

TEST(Property, MoreJobsNeverLowerThroughputOrResponse) {
  ForRandomNetworks({Family::kClosed}, 100, [](Network network) {
    ClassState last;
    for (int jobs = 1; jobs <= 150; jobs += 1 + jobs / 12) {
      network.classes[0].population = jobs;
      const ClassState state = Solve(network).value().classes[0];
      EXPECT_GE(state.throughput, last.throughput * (1 - 1e-9)) << jobs;
      EXPECT_GE(state.response(), last.response() * (1 - 1e-9)) << jobs;
      last = state;
    }
  });
}

TEST(Property, ResponseRisesSmoothlyWithTheArrivalRate) {
  ForRandomNetworks({Family::kOpen}, 60, [](Network network) {
    const double full =
        network.classes[0].arrival_rate /
        std::ranges::max(Utilizations(network, ArrivalRates(network)), {}, &Utilization::total)
            .total();
    ClassState last;
    for (int percent = 0; percent < 100; ++percent) {
      network.classes[0].arrival_rate = full * percent / 100;
      const ClassState state = Solve(network).value().classes[0];
      if (percent > 0) {
        EXPECT_GT(state.response(), last.response()) << percent;
        EXPECT_GT(state.response_p99, last.response_p99) << percent;
        EXPECT_LT(state.response() * (100 - percent), 1.1 * last.response() * (101 - percent))
            << percent;
      }
      last = state;
    }
  });
}

Network Scaled(Network network, double factor) {
  const auto scale = [&](std::vector<Visit>& visits) {
    for (Visit& visit : visits) visit.service *= factor;
  };
  for (JobClass& job_class : network.classes) {
    job_class.think *= factor;
    job_class.arrival_rate /= factor;
    scale(job_class.visits);
    scale(job_class.background);
  }
  for (BackgroundLoad& load : network.background) {
    load.arrival_rate /= factor;
    scale(load.visits);
  }
  return network;
}

TEST(Property, TheUnitOfTimeDoesNotMatter) {
  ForRandomNetworks(kAll, 40, [](const Network& network) {
    const ClassState plain = Solve(network).value().classes[0];
    for (const double factor : {1e-9, 3600.0}) {
      const ClassState scaled = Solve(Scaled(network, factor)).value().classes[0];
      EXPECT_NEAR(scaled.response() / plain.response() / factor, 1, 1e-6);
      EXPECT_NEAR(scaled.response_p99.value_or(0) / plain.response_p99.value_or(0) / factor, 1,
                  1e-3);
    }
  });
}

}  // namespace
}  // namespace stripewise::queueing
