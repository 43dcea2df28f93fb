#include "snapshot/device_kind.h"

#include "gtest/gtest.h"
#include "snapshot/device_names.h"
#include "snapshot/join.h"
#include "snapshot/validation.h"
#include "tests/support/text_message.h"

namespace stripewise::snapshot {
namespace {

TEST(DeviceKind, IsGivenOnlyWhereTheNameSettlesIt) {
  auto snapshot = testing::FromText<v1::Snapshot>(R"pb(devices { name: "sda" }
                                                       devices { name: "md0" }
                                                       devices { name: "c0/v1" }
                                                       devices { name: "dm-3" }
                                                       devices { name: "zram0" }
                                                       devices { name: "vg0-data" })pb");
  JoinDevices(snapshot);
  int at = 0;
  for (const v1::DeviceKind kind :
       {v1::DEVICE_KIND_DRIVE, v1::DEVICE_KIND_SOFTWARE_ARRAY, v1::DEVICE_KIND_CONTROLLER_VOLUME,
        v1::DEVICE_KIND_STACKED, v1::DEVICE_KIND_VIRTUAL, v1::DEVICE_KIND_UNSPECIFIED})
    EXPECT_EQ(snapshot.devices(at++).kind(), kind) << at;
}

TEST(DeviceKind, OutranksTheName) {
  v1::Device device;
  device.set_name("srv-1");
  EXPECT_TRUE(MayBeLogicalVolume(device));
  device.set_kind(v1::DEVICE_KIND_DRIVE);
  EXPECT_FALSE(MayBeLogicalVolume(device));
  EXPECT_EQ(KindOf(device), v1::DEVICE_KIND_DRIVE);
}

TEST(DeviceKind, NoPersistentNameIsALogicalVolume) {
  for (const char* name : {"ata-A_1", "pci-0000:00:1f.2-ata-1", "google-disk-1", "mmc-A_1"}) {
    v1::Device device;
    device.set_name(name);
    EXPECT_FALSE(MayBeLogicalVolume(device)) << name;
  }
}

TEST(Validation, RefusesMoreThanOneOnlyOfAShare) {
  EXPECT_FALSE(FindFault(testing::FromText<v1::Drive>("write_positioning_ratio: 1.2")));
  EXPECT_TRUE(FindFault(testing::FromText<v1::Drive>("reordering_fraction: 1.2")));
  EXPECT_TRUE(FindFault(testing::FromText<v1::Cache>("read_hit_ratio: 1.2")));
}

}  // namespace

}  // namespace stripewise::snapshot
