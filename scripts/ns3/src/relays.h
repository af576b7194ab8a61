// What quiet nodes have said that they will do with the next packets of their flows. The nodes
// still get every frame, and meshemu checks that they answer exactly as was expected here.
#pragma once

#include "status.h"

namespace meshemu {

// Until a time, a frame that is like an earlier one makes its receiver set no timer. The packet
// joins the node's queue for a next hop, or goes no further.
class Relay {
 public:
  // The body is the next hop's address, which is 0 for none, and the start of the earlier frame.
  Relay(int64_t untilNs, const uint8_t* body) : untilNs_(untilNs) {
    std::copy_n(body, next_.size(), next_.begin());
    std::copy_n(body + next_.size(), like_.size(), like_.begin());
  }

  bool IsWithdrawn() const { return untilNs_ == 0; }
  bool IsFor(const Relay& other) const { return IsLike(other.like_.data()); }
  bool EndsHere() const { return next_ == decltype(next_){}; }

  bool Covers(const Frame& frame, int64_t ns) const {
    return ns < untilNs_ && frame.size() >= like_.size() && IsLike(frame.data()) &&
           frame.size() == kEthernetLen + Word(frame, kLength) && Checksum(frame) == 0;
  }

  Frame Forward(Frame frame) const {
    std::copy_n(&frame[0], 6, &frame[6]);
    std::copy(next_.begin(), next_.end(), &frame[0]);
    frame[kTtl]--;
    frame[kChecksum] = frame[kChecksum + 1] = 0;
    uint16_t checksum = Checksum(frame);
    frame[kChecksum] = checksum >> 8;
    frame[kChecksum + 1] = checksum;
    return frame;
  }

 private:
  // Places in a frame with IPv4, whose header has no options, and then two ports.
  static constexpr size_t kLength = 16, kId = 18, kTtl = 22, kChecksum = 24, kPorts = 34, kEnd = 38;

  static uint16_t Word(const Frame& frame, size_t at) { return frame[at] << 8 | frame[at + 1]; }

  static uint16_t Checksum(const Frame& frame) {
    uint32_t sum = 0;
    for (size_t at = kEthernetLen; at < kPorts; at += 2) sum += Word(frame, at);
    while (sum >> 16) sum = (sum & 0xffff) + (sum >> 16);
    return ~sum;
  }

  // As quiet.Alike.
  bool IsLike(const uint8_t* frame) const {
    auto same = [&](size_t from, size_t to) {
      return std::equal(frame + from, frame + to, &like_[from]);
    };
    return same(0, kId) && same(kId + 2, kChecksum) && same(kChecksum + 2, kEnd);
  }

  int64_t untilNs_;
  std::array<uint8_t, 6> next_;
  std::array<uint8_t, kEnd> like_;
};

// Those of one node.
class Relays {
 public:
  void Take(const Relay& relay) {
    auto replaced = [&](const Relay& old) { return old.IsFor(relay); };
    relays_.erase(std::remove_if(relays_.begin(), relays_.end(), replaced), relays_.end());
    if (!relay.IsWithdrawn()) relays_.push_back(relay);
  }

  const Relay* Find(const Frame& frame, int64_t ns) const {
    for (const Relay& relay : relays_) {
      if (relay.Covers(frame, ns)) return &relay;
    }
    return nullptr;
  }

 private:
  std::vector<Relay> relays_;
};

}  // namespace meshemu
