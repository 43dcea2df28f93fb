// What kind of thing a device is: as its snapshot says, or else by its name or model.

#ifndef STRIPEWISE_SNAPSHOT_DEVICE_KIND_H_
#define STRIPEWISE_SNAPSHOT_DEVICE_KIND_H_

#include <string_view>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// By how the name starts. A partition has the kind of its disk, and any other name is a drive's.
v1::DeviceKind KindByName(std::string_view name);

// The kind that the device carries. Without one, that of its name.
v1::DeviceKind KindOf(const v1::Device& device);

// "iostat -N" and "sar -p" call a logical volume "group-volume". So might people call a drive, so
// this is a guess, for a device of no stated kind that nothing is known to lie on.
bool MayBeLogicalVolume(const v1::Device& device);

// Gives a kind to each device whose name settles it: the kernel's names and the controllers'.
void SetKinds(v1::Snapshot& snapshot);

// Whether its name or model shows that it is no rotating disk of this host, however slow it is:
// NVMe, or a hypervisor's or a network's device.
bool IsNoDisk(const v1::Device& device);

// NVMe for the names of such drives, and otherwise unspecified.
v1::DriveKind DriveKindByName(std::string_view name);

// Whether its model, which udev also puts in its names, is a drive-managed shingled disk.
bool IsShingled(std::string_view model_or_name);

// How the defects that have rules of their own end, or are worded.
inline constexpr std::string_view kWearDefect = "% of its rated writes used";
inline constexpr std::string_view kLinkDefect = "link CRC error";

// Whether it is one of ZFS's, which serve every pool and name none.
bool ServesEveryPool(const v1::HostCache& cache);

// Whether a vendor and model are those of a RAID controller's volume.
bool IsVolumeModel(std::string_view vendor_and_model);

// Whether they are a hypervisor's or a SAN's. Such disks claim to rotate whatever is behind them.
bool IsVirtualModel(std::string_view vendor_and_model);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_DEVICE_KIND_H_
