// The frames that a radio has been given and has not yet reported on.
//
// With aggregation, ns-3's MAC settles frames out of order, and may name one twice. Its receiver
// may hold an acknowledged frame back for ever, and takes overheard subframes for new ones. So each
// frame's story is kept here, at its sender, and decides what its receivers and its node are told.
#pragma once

#include <ns3/simulator.h>
#include <ns3/wifi-mpdu.h>

#include <deque>

#include "records.h"
#include "status.h"

namespace meshemu {

using Mpdu = ns3::Ptr<const ns3::WifiMpdu>;

// Calls visit with each frame's packet in an MPDU, which has several if it is an A-MSDU.
template <class Visit>
void ForEachPacket(const ns3::WifiMpdu& mpdu, Visit visit) {
  const auto& header = mpdu.GetHeader();
  if (!header.IsData() || !header.HasData()) return;
  if (!header.IsQosData() || !header.IsQosAmsdu()) return visit(mpdu.GetPacket());
  for (const auto& subframe : const_cast<ns3::WifiMpdu&>(mpdu)) visit(subframe.first);
}

struct Outgoing {
  enum Fate : uint8_t { kOpen, kSent, kFailed };
  enum Way : uint8_t { kOnItsWay, kArrived, kPassedUp };

  Frame frame;
  uint64_t uid = 0;      // of its packet, which all copies share
  ns3::Mac48Address to;  // on the air
  Mpdu mpdu;
  Attempts attempts;
  ns3::Time handedOver = ns3::Simulator::Now();
  Fate fate = kOpen;
  bool discarded = false;  // it is from before a switch-off

  // For a unicast: how far it is with its receiver, at what power, and who else has heard it.
  Way way = kOnItsWay;
  float watts = 0;
  std::vector<uint16_t> overheardBy;
};

class Outbox {
 public:
  bool IsEmpty() const { return frames_.empty(); }
  bool HasDiscarded() const { return !frames_.empty() && frames_.front().discarded; }
  int CountOpen() const {
    return std::count_if(frames_.begin(), frames_.end(),
                         [](const Outgoing& out) { return out.fate == Outgoing::kOpen; });
  }
  bool AllTried() const {
    return std::all_of(frames_.rbegin(), frames_.rend(),
                       [](const Outgoing& out) { return out.attempts.tries > 0; });
  }

  Outgoing& Add() { return frames_.emplace_back(); }

  Outgoing* Find(const ns3::Packet& packet) {
    uint64_t uid = packet.GetUid();
    for (auto& out : frames_) {
      if (out.uid == uid) return &out;
    }
    return nullptr;
  }

  template <class Visit>
  void ForEachIn(const ns3::WifiMpdu& mpdu, Visit visit) {
    ForEachPacket(mpdu, [&](const ns3::Ptr<const ns3::Packet>& packet) {
      if (Outgoing* out = Find(*packet)) visit(*out);
    });
  }

  const std::deque<Outgoing>& Frames() const { return frames_; }

  void DiscardAll() {
    for (auto& out : frames_) out.discarded = true;
  }

  // Passes up the frames that have arrived, except those behind an earlier one for the same
  // receiver that may still come.
  template <class Visit>
  void PassUp(Visit visit) {
    awaited_.clear();
    for (auto& out : frames_) {
      if (std::find(awaited_.begin(), awaited_.end(), out.to) != awaited_.end()) continue;
      if (out.way == Outgoing::kArrived) {
        out.way = Outgoing::kPassedUp;
        visit(out);
      } else if (out.way == Outgoing::kOnItsWay && out.fate == Outgoing::kOpen) {
        awaited_.push_back(out.to);
      }
    }
  }

  // Takes out the settled frames that no open one is ahead of.
  template <class Visit>
  void TakeSettled(Visit visit) {
    while (!frames_.empty() && frames_.front().fate != Outgoing::kOpen) {
      Outgoing out = std::move(frames_.front());
      frames_.pop_front();
      if (!out.discarded) visit(out);
    }
  }

 private:
  std::deque<Outgoing> frames_;  // oldest first
  std::vector<ns3::Mac48Address> awaited_;
};

}  // namespace meshemu
