// The network device of an ns3-aodv node: a drop-tail queue in front of a radio. As on meshemu's
// own nodes, the backlog stays out of the MAC. AODV takes any drop there for a broken link.
#pragma once

#include <ns3/aodv-routing-protocol.h>

#include "notes.h"

namespace meshemu {

// It is a WifiNetDevice, with the radio's MAC, because that is where AODV looks for broken links.
class Outlet : public ns3::WifiNetDevice {
 public:
  // At most limit data packets wait.
  Outlet(Radio& radio, uint64_t limit) : radio_(radio), notes_(radio), limit_(limit) {
    SetMac(radio.Mac());
  }

  std::function<void(ns3::Ptr<const ns3::Packet>)> onTake;

  bool Send(ns3::Ptr<ns3::Packet> packet, const ns3::Address& to, uint16_t type) override {
    if (closed_) return false;
    onTake(packet);
    Frame frame;
    WriteFrame(frame, to, GetAddress(), type, *packet);
    bool data = IsData(frame);
    if (data ? data_ >= limit_ : queue_.size() - data_ >= kControlLimit) {
      if (auto id = PacketId(frame)) notes_.Tell(Note::kDropped, *id, "queue_full");
      if (!data) notes_.Tell(Note::kControlDropped, 0);
      return false;
    }
    data_ += data;
    queue_.push_back(std::move(frame));
    Feed();
    return true;
  }

  // Takes the status of a frame.
  void Done(const Frame& frame, bool failed) {
    if (auto id = PacketId(frame)) {
      failed ? notes_.Tell(Note::kGivenUp, *id, "mac_retry_limit")
             : notes_.Tell(Note::kPassedOn, *id);
    }
    inRadio_--;
    ns3::Simulator::ScheduleNow(&Outlet::Feed, this);  // the MAC has yet to finish with that frame
  }

  void Close() { closed_ = true; }

 private:
  // The control limit is the length of ns-3's own MAC queue.
  static constexpr size_t kWindow = 2, kControlLimit = 500;

  static bool IsData(const Frame& frame) {
    return EtherType(frame) == kIpv4Type &&
           !UdpPayloadAt(frame, ns3::aodv::RoutingProtocol::AODV_PORT);
  }

  void Feed() {
    if (closed_) return;
    for (; inRadio_ < kWindow && !queue_.empty(); queue_.pop_front()) {
      data_ -= IsData(queue_.front());
      inRadio_++;
      notes_.Copy(queue_.front());
      radio_.Send(queue_.front());
    }
    if (data_ != told_) notes_.Tell(Note::kQueue, told_ = data_);
  }

  Radio& radio_;
  Notes notes_;
  uint64_t limit_;
  std::deque<Frame> queue_;
  uint64_t data_ = 0, told_ = 0;  // the data packets in queue_, now and at the last note
  size_t inRadio_ = 0;
  bool closed_ = false;
};

}  // namespace meshemu
