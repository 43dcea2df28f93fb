#include "advisor/simulation/array_system.h"

#include <algorithm>
#include <utility>

#include "advisor/array/write_cache.h"
#include "advisor/simulation/stacks/md_stack.h"
#include "advisor/simulation/stacks/zfs_stack.h"

namespace stripewise::simulation {
namespace {

using array::Component;

constexpr double kMostCores = 65'536;

double OpenRate(const Source& source) {
  return source.workload.closed() ? 0 : source.workload.iops;
}

}  // namespace

ArraySystem::ArraySystem(const array::ArrayModel& array, const array::StripeMap& map,
                         Sources sources, const Setup& setup)
    : array_(array),
      map_(map),
      load_(std::move(sources)),
      saturating_(setup.saturating > 0),
      random_(setup.seed),
      host_(load_.jobs, array.host.cores, events_),
      cores_(static_cast<size_t>(array.controller.count) *
             WholeCount(array.controller.cores, kMostCores)),
      links_(array.controller.count, {Server(), Server()}),
      gatherers_(load_.streams.size()),
      cache_(array.cache, setup.most_backlog),
      drives_(array, map, load_.drive_span, events_, random_),
      stack_io_(events_, drives_, random_) {
  if (array.md() != nullptr) stack_ = std::make_unique<MdStack>(array, map, load_, stack_io_);
  if (array.zfs() != nullptr) stack_ = std::make_unique<ZfsStack>(array, load_, stack_io_);
  for (int i = 0; i < setup.saturating; ++i) Think(AddOpenRequest(DrawOpenSource()));
  for (int s = 0; !saturating_ && s < std::ssize(load_.sources); ++s) {
    const Source& source = load_.sources[s];
    if (OpenRate(source) > 0) ScheduleArrival(s);
    for (int i = 0; i < source.outstanding; ++i)
      Think(requests_.Add({.source = s, .job = i % source.jobs}));
  }
}

void ArraySystem::Step() {
  ++steps_;
  const ArrayEvents::Event event = events_.Next();
  switch (event.kind) {
    case ArrayEvent::kArrival:
      ScheduleArrival(event.subject);
      return Issue(AddOpenRequest(event.subject));
    case ArrayEvent::kThinkEnd:
      return Issue(event.subject);
    case ArrayEvent::kHostEnd:
      host_.End(JobOf(requests_[event.subject]));
      Leave(event.subject, Component::kHost);
      return EnterCores(event.subject);
    case ArrayEvent::kCoreEnd:
      Leave(event.subject, Component::kController);
      return EnterLink(event.subject);
    case ArrayEvent::kLinkEnd:
      Leave(event.subject, Component::kLink);
      return EnterArray(event.subject);
    case ArrayEvent::kChannelEnd:
      return drives_.EndChannel(event.subject);
    case ArrayEvent::kIoEnd:
      return EndIo(event.subject);
    case ArrayEvent::kMaintenanceDue:
      return drives_.MaintenanceDue();
    case ArrayEvent::kResume:
      return stack_io_.Resume(event.subject, 0);
  }
}

std::int64_t ArraySystem::effort() const {
  constexpr int kChoicesPerEvent = 4;
  return steps_ + drives_.choices() / kChoicesPerEvent;
}

std::int64_t ArraySystem::RequestsHeld() const {
  constexpr double kMostHeld = 1e6;
  double held = stack_ ? stack_->RequestsHeld() : 0;
  if (array_.cache.write_back)
    held += static_cast<double>(array_.cache.destage_depth * load_.longest_gather);
  if (array_.drive.mechanics && array_.drive.mechanics->write_cache)
    held += static_cast<double>(array_.drive.mechanics->queue_depth * load_.longest_gather) *
            array_.layout.drives;
  return std::llround(std::min(held, kMostHeld));
}

Stream* ArraySystem::StreamOf(const Request& request) {
  const Source& source = load_.sources[request.source];
  if (!source.workload.sequential) return nullptr;
  return &load_.streams[source.StreamOf(request.job, request.writes)];
}

void ArraySystem::ScheduleArrival(int source) {
  events_.Schedule(now() + random_.Exponential() / OpenRate(load_.sources[source]),
                   ArrayEvent::kArrival, source);
}

int ArraySystem::AddOpenRequest(int source) {
  return requests_.Add({.source = source, .job = random_.Below(load_.sources[source].jobs)});
}

int ArraySystem::DrawOpenSource() {
  int drawn = 0;
  double rate_so_far = 0;
  for (int s = 0; s < std::ssize(load_.sources); ++s) {
    const double rate = OpenRate(load_.sources[s]);
    rate_so_far += rate;
    if (rate > 0 && random_.Chance(rate / rate_so_far)) drawn = s;
  }
  return drawn;
}

void ArraySystem::Think(int id) {
  const double think = saturating_ ? 0 : load_.sources[requests_[id].source].workload.think;
  events_.Schedule(now() + (think > 0 ? think * random_.Exponential() : 0), ArrayEvent::kThinkEnd,
                   id);
}

void ArraySystem::Issue(int id) {
  Request& request = requests_[id];
  const Source& source = load_.sources[request.source];
  request.controller = random_.Below(array_.controller.count);
  request.writes = !random_.Chance(source.workload.read_fraction);
  const double absorbed = array::AbsorbedShare(array_.cache, source.workload);
  request.hits = request.writes ? absorbed > 0 && random_.Chance(absorbed)
                                : random_.Chance(array_.cache.read_hit_ratio);
  Stream* stream = StreamOf(request);
  request.block = stream != nullptr ? stream->at_controller.Next() : source.RandomBlock(random_);
  request.entered = request.issued = now();
  counters_.Start(now());
  request.times = {};
  const double work =
      source.workload.jobs > 0
          ? array_.host.issue + array_.host.time_per_byte * static_cast<double>(source.bytes)
          : 0;
  if (work <= 0) return EnterCores(id);
  request.times.service[Component::kHost] = work;
  host_.Start(JobOf(request), id, work);
}

int ArraySystem::JobOf(const Request& request) const {
  return load_.sources[request.source].first_job + request.job;
}

void ArraySystem::EnterCores(int id) {
  const double work = CoreTime(requests_[id]) * random_.Exponential();
  const int each = static_cast<int>(cores_.size()) / array_.controller.count;
  if (!TakeTurn(id, Component::kController,
                cores_[requests_[id].controller * each + random_.Below(each)], work,
                ArrayEvent::kCoreEnd))
    EnterLink(id);
}

double ArraySystem::CoreTime(const Request& request) {
  const array::Controller& controller = array_.controller;
  const std::int64_t bytes = load_.sources[request.source].bytes;
  const double own =
      controller.service[request.writes] + controller.time_per_byte * static_cast<double>(bytes) +
      (request.writes ? array::CopyTime(array_, load_.sources[request.source].workload) : 0);
  if (request.hits || (controller.parity_time_per_byte == 0 && controller.time_per_drive_io == 0))
    return own;

  // A gathered write pays for its share of the whole stripes that it goes out in.
  const Stream* stream = StreamOf(request);
  std::int64_t offset = request.block * bytes;
  std::int64_t planned = bytes;
  if (stream != nullptr && stream->gathers > 0) {
    offset -= offset % stream->gathers;
    planned = std::max(bytes - bytes % stream->gathers, stream->gathers);
  }
  const array::IoPlan plan =
      request.writes ? map_.Write(offset, planned) : map_.Read(offset, planned);
  const auto ios = std::ssize(plan.reads) + std::ssize(plan.writes);
  steps_ += ios;
  return own + (controller.parity_time_per_byte * static_cast<double>(plan.parity_bytes) +
                controller.time_per_drive_io * static_cast<double>(ios)) *
                   static_cast<double>(bytes) / static_cast<double>(planned);
}

void ArraySystem::EnterLink(int id) {
  const Request& request = requests_[id];
  const double work = array_.controller.link_time_per_byte[request.writes] *
                      static_cast<double>(load_.sources[request.source].bytes);
  if (!TakeTurn(id, Component::kLink, links_[request.controller][request.writes], work,
                ArrayEvent::kLinkEnd))
    EnterArray(id);
}

void ArraySystem::EnterArray(int id) {
  const Request& request = requests_[id];
  if (array_.zfs() != nullptr) return StartTransfer(TakeAddresses(id), request.writes);
  if (request.writes && request.hits) return Complete(id);
  if (request.writes && array_.cache.write_back) {
    waiting_for_room_.push_back(id);
    return RunCache();
  }
  if (request.writes) {
    if (std::optional<Transfer> ready = GatherWrite(id))
      StartTransfer(*std::move(ready), /*writes=*/true);
    return;
  }
  Transfer read = TakeAddresses(id);
  if (request.hits) return Complete(id);
  StartTransfer(std::move(read), /*writes=*/false);
}

bool ArraySystem::TakeTurn(int id, Component component, Server& server, double work,
                           ArrayEvent end) {
  if (work <= 0) return false;
  requests_[id].times.service[component] = work;
  events_.Schedule(server.Take(now(), work), end, id);
  return true;
}

void ArraySystem::Leave(int id, Component component) {
  Request& request = requests_[id];
  request.times.residence[component] = std::max(now() - std::exchange(request.entered, now()), 0.0);
}

Transfer ArraySystem::TakeAddresses(int id) {
  const Request& request = requests_[id];
  const std::int64_t bytes = load_.sources[request.source].bytes;
  Stream* stream = StreamOf(request);
  if (stream == nullptr)
    return {request.block * bytes, bytes, Requests(id), kNoStream, request.source, JobOf(request)};
  return {stream->at_drives.Next() * bytes,
          bytes,
          Requests(id),
          static_cast<int>(stream - load_.streams.data()),
          request.source,
          JobOf(request)};
}

std::optional<Transfer> ArraySystem::GatherWrite(int id) {
  Transfer write = TakeAddresses(id);
  const Stream* stream = StreamOf(requests_[id]);
  if (stream == nullptr) return write;
  StripeGatherer& gatherer = gatherers_[write.stream];
  if (stream->gathers > 0) return gatherer.Add(write, stream->gathers);
  const std::int64_t unit = stream->gathers_backlog;
  return unit > 0 && (stream->writing >= unit || !gatherer.empty()) ? gatherer.Add(write, unit)
                                                                    : write;
}

void ArraySystem::StartTransfer(Transfer transfer, bool writes) {
  steps_ += transfer.bytes / map_.stripe_bytes();
  // A transfer without requests is a destage, which a write-back cache has made safe already.
  const bool awaited = !transfer.requests.empty();
  const Access access{.source = transfer.source,
                      .job = transfer.job,
                      .writes = writes,
                      .hits = awaited && requests_[transfer.requests[0]].hits,
                      .offset = transfer.offset,
                      .bytes = transfer.bytes,
                      .stream = transfer.stream,
                      .flushes = writes && awaited && load_.sources[transfer.source].workload.sync};
  if (writes && access.stream != kNoStream) load_.streams[access.stream].writing += access.bytes;
  const int id = transfers_.Add(std::move(transfer));
  if (stack_)
    return stack_->Start(access, [this, id](const Spent& spent) { EndTransfer(id, spent); });
  drives_.Start(
      writes ? map_.Write(access.offset, access.bytes) : map_.Read(access.offset, access.bytes),
      2 * id, access.stream, access.flushes);
}

void ArraySystem::RunCache() {
  for (;;) {
    while (std::optional<Transfer> destage = cache_.StartDestage())
      StartTransfer(*std::move(destage), /*writes=*/true);
    if (waiting_for_room_.empty()) return;
    const int id = waiting_for_room_.front();
    const std::int64_t bytes = load_.sources[requests_[id].source].bytes;
    if (!cache_.HasRoom(bytes)) return;
    waiting_for_room_.pop_front();
    cache_.Hold(bytes);
    if (std::optional<Transfer> ready = GatherWrite(id)) cache_.Queue(*std::move(ready));
    Leave(id, Component::kCache);
    Complete(id);
  }
}

void ArraySystem::EndIo(int io) {
  const std::optional<ArrayDrives::Finished> finished = drives_.EndIo(io);
  if (!finished) return;
  if (finished->owner % 2 == 1) return stack_io_.Resume(finished->owner / 2, finished->service);
  EndTransfer(finished->owner / 2, {.drive_service = finished->service});
}

void ArraySystem::EndTransfer(int id, const Spent& spent) {
  const Transfer transfer = std::move(transfers_[id]);
  transfers_.Remove(id);
  if (transfer.stream != kNoStream && load_.streams[transfer.stream].gathers_backlog > 0) {
    StripeGatherer& gatherer = gatherers_[transfer.stream];
    if ((load_.streams[transfer.stream].writing -= transfer.bytes) == 0 && !gatherer.empty())
      StartTransfer(gatherer.Take(), /*writes=*/true);
  }
  if (transfer.requests.empty() && array_.cache.write_back) {
    cache_.EndDestage(transfer.bytes);
    return RunCache();
  }
  for (int place = 0; place < transfer.requests.size(); ++place) {
    const int each = transfer.requests[place];
    Request& request = requests_[each];
    request.times.service[Component::kDrives] = spent.drive_service;
    request.times.service[Component::kController] += spent.thread_service;
    request.times.residence[Component::kController] += spent.at_threads;
    request.entered += spent.at_threads;
    Leave(each, Component::kDrives);
    Complete(each);
  }
}

void ArraySystem::Complete(int id) {
  const Request& request = requests_[id];
  const Source& source = load_.sources[request.source];
  ++completions_;
  counters_.End(now(), request.issued, request.writes, static_cast<double>(source.bytes));
  if (meter_)
    meter_->Add(request.source, request.writes, static_cast<double>(source.bytes), request.times);
  if (source.workload.closed()) return Think(id);
  requests_.Remove(id);
  if (saturating_) Think(AddOpenRequest(DrawOpenSource()));
}

Reading ArraySystem::Read() const {
  Reading reading{.time = now(),
                  .maintained_bytes = drives_.maintained_bytes(),
                  .array = counters_.At(now()),
                  .drives = drives_.Totals()};
  array::ByComponent<std::vector<double>>& busy = reading.busy_times;
  busy[Component::kHost] = host_.BusyTimes();
  for (const Server& cores : cores_) busy[Component::kController].push_back(cores.BusyTime(now()));
  if (stack_) busy[Component::kController].push_back(stack_->ThreadsBusyTime());
  for (const array::ByDirection<Server>& link : links_) {
    busy[Component::kLink].push_back(link.read.BusyTime(now()));
    busy[Component::kLink].push_back(link.write.BusyTime(now()));
  }
  busy[Component::kDrives] = drives_.BusyTimes();
  return reading;
}

std::optional<array::Performance> ArraySystem::Measured() const {
  if (!meter_ || now() <= meter_->start_time() || !std::isfinite(now())) return std::nullopt;
  return meter_->Summarize(Read());
}

}  // namespace stripewise::simulation
