#include "advisor/planning/example_catalogue.h"

#include "google/protobuf/text_format.h"

namespace stripewise::planning {
namespace {

// What a drive leaves out comes from the generic drive of its kind.
constexpr char kOffers[] = R"pb(
  format_version: 1
  drives {
    name: "hdd-4tb"
    price: 120
    drive { kind: DRIVE_KIND_HDD capacity_bytes: 4e12 }
  }
  drives {
    name: "hdd-12tb"
    price: 260
    drive { kind: DRIVE_KIND_HDD capacity_bytes: 12e12 transfer_bytes_per_second: 200e6 }
  }
  drives {
    name: "hdd-20tb"
    price: 400
    drive { kind: DRIVE_KIND_HDD capacity_bytes: 20e12 transfer_bytes_per_second: 220e6 }
  }
  drives {
    name: "hdd-10k-2.4tb"
    price: 220
    drive {
      kind: DRIVE_KIND_HDD
      capacity_bytes: 2.4e12
      transfer_bytes_per_second: 200e6
      seek_seconds: 0.004
      rotational_latency_seconds: 0.003
    }
  }
  drives {
    name: "ssd-1.92tb"
    price: 300
    drive { kind: DRIVE_KIND_SSD capacity_bytes: 1.92e12 }
  }
  drives {
    name: "ssd-7.68tb"
    price: 1000
    drive { kind: DRIVE_KIND_SSD capacity_bytes: 7.68e12 }
  }
  drives {
    name: "nvme-3.84tb"
    price: 650
    drive { kind: DRIVE_KIND_NVME capacity_bytes: 3.84e12 }
  }
  drives {
    name: "nvme-15.36tb"
    price: 2300
    drive { kind: DRIVE_KIND_NVME capacity_bytes: 15.36e12 }
  }
  controllers {
    name: "software"
    price: 300
    max_drive_count: 24
    stacks: STACK_MD
    controller {
      service_seconds: 10e-6
      seconds_per_drive_io: 3e-6
      parity_seconds_per_byte: 2e-10
      cores: 4
    }
  }
  controllers {
    name: "raid-card"
    price: 1000
    max_drive_count: 32
    drive_kinds: [ DRIVE_KIND_HDD, DRIVE_KIND_SSD ]
    stacks: STACK_HARDWARE
    controller {
      service_seconds: 8e-6
      seconds_per_drive_io: 2e-6
      parity_seconds_per_byte: 1e-10
      cores: 2
      link_bytes_per_second: 6e9
    }
    cache { write_back: true write_back_bytes: 4e9 }
  }
  controllers {
    name: "dual-controller"
    price: 9000
    max_drive_count: 240
    stacks: STACK_HARDWARE
    controller {
      service_seconds: 20e-6
      seconds_per_drive_io: 2e-6
      parity_seconds_per_byte: 1e-10
      cores: 12
      link_bytes_per_second: 12e9
      paired: true
    }
    cache { write_back: true write_back_bytes: 32e9 }
  }
  controllers {
    name: "host-adapter"
    price: 300
    max_drive_count: 24
    stacks: [ STACK_MD, STACK_ZFS ]
    controller { cores: 8 }
  }
  controllers {
    name: "host-adapter-shelf"
    price: 3000
    max_drive_count: 240
    drive_kinds: [ DRIVE_KIND_HDD, DRIVE_KIND_SSD ]
    stacks: [ STACK_MD, STACK_ZFS ]
    controller { cores: 8 link_bytes_per_second: 6e9 }
  }
)pb";

}  // namespace

v1::Catalogue ExampleCatalogue() {
  v1::Catalogue catalogue;
  if (!google::protobuf::TextFormat::ParseFromString(kOffers, &catalogue)) return {};
  for (v1::DriveOffer& offer : *catalogue.mutable_drives()) offer.set_example_price(true);
  for (v1::ControllerOffer& offer : *catalogue.mutable_controllers()) offer.set_example_price(true);
  return catalogue;
}

}  // namespace stripewise::planning
