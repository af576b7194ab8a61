// One node's WiFi device, seen as a port for Ethernet frames that reports what became of each.
#pragma once

#include <ns3/txop.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-mac.h>

#include <deque>

#include "medium.h"
#include "records.h"
#include "status.h"

namespace meshemu {

constexpr size_t kMtu = 2296;

inline ns3::Mac48Address AddressAt(const Frame& frame, size_t offset) {
  ns3::Mac48Address address;
  address.CopyFrom(&frame[offset]);
  return address;
}

inline uint16_t EtherType(const Frame& frame) { return frame[12] << 8 | frame[13]; }

inline ns3::Ptr<ns3::Packet> Payload(const Frame& frame) {
  return ns3::Create<ns3::Packet>(frame.data() + kEthernetLen, frame.size() - kEthernetLen);
}

// The side of a radio that faces its node.
class Listener {
 public:
  virtual ~Listener() = default;
  virtual void Heard(uint16_t node, const Frame& frame) = 0;
  virtual void Status(uint16_t node, const Frame& frame, bool failed) = 0;
};

// Software inside ns-3 that stands between a radio and its node. It gets all that either would
// have given the other.
class Stack : public Listener {
 public:
  virtual void FromNode(const Frame& frame) = 0;
  virtual void SwitchedOff() = 0;
};

class Radio {
 public:
  // If air is not null, it gets a record of every transmission.
  Radio(uint16_t node, ns3::Ptr<ns3::NetDevice> device, Medium& medium, Records* air)
      : node_(node),
        device_(ns3::DynamicCast<ns3::WifiNetDevice>(device)),
        medium_(medium),
        air_(air) {
    auto mac = device_->GetMac();
    // By default a frame that has waited 500 ms is dropped without a word.
    mac->GetTxop()->GetWifiMacQueue()->SetMaxDelay(ns3::Days(10));
    mac->TraceConnectWithoutContext("AckedMpdu", ns3::MakeCallback(&Radio::Acked, this));
    mac->TraceConnectWithoutContext("DroppedMpdu", ns3::MakeCallback(&Radio::Dropped, this));
    device_->SetPromiscReceiveCallback(ns3::MakeCallback(&Radio::Receive, this));
    device_->SetReceiveCallback(ns3::MakeCallback(&Ignore));
    ns3::DynamicCast<Phy>(device_->GetPhy())->onTransmit = [this](const Ppdu& ppdu) {
      Transmit(ppdu);
    };
  }
  Radio(const Radio&) = delete;

  void SetListener(Listener* listener) { listener_ = listener; }
  void SetStack(std::unique_ptr<Stack> stack) { stack_ = std::move(stack); }

  uint16_t Node() const { return node_; }
  Listener& NodeSide() const { return *listener_; }
  ns3::Ptr<ns3::WifiMac> Mac() const { return device_->GetMac(); }

  // Hands the MAC a frame now. The radio must be on.
  void Send(const Frame& frame) {
    pending_.push_back(frame);
    device_->Send(Payload(frame), AddressAt(frame, 0), EtherType(frame));
  }

  void SendAt(int64_t ns, const uint8_t* frame, size_t length) {
    if (length < kEthernetLen || length > kEthernetLen + kMtu) {
      throw std::runtime_error("a frame of " + std::to_string(length) + " bytes does not fit");
    }
    ns3::Simulator::ScheduleWithContext(node_, Until(ns), &Radio::FromNode, this,
                                        Frame(frame, frame + length));
  }

  void PowerAt(int64_t ns, bool on) {
    ns3::Simulator::ScheduleWithContext(node_, Until(ns), &Radio::Power, this, on);
  }

 private:
  static ns3::Time Until(int64_t ns) {
    ns3::Time delay = ns3::NanoSeconds(ns) - ns3::Simulator::Now();
    if (delay.IsStrictlyNegative()) throw std::runtime_error("asked to act in the past");
    return delay;
  }

  Listener& Above() const { return stack_ ? *stack_ : *listener_; }

  void FromNode(const Frame& frame) {
    if (!medium_.IsOn(node_)) return;
    stack_ ? stack_->FromNode(frame) : Send(frame);
  }

  // A frame cannot safely be taken back from ns-3's MAC in mid-exchange. Those of a radio that is
  // switched off run their course there, unheard and unreported.
  void Power(bool on) {
    medium_.SetOn(node_, on);
    if (on) return;
    discarded_ = pending_.size();
    if (stack_) stack_->SwitchedOff();
  }

  void Transmit(const Ppdu& ppdu) {
    auto psdu = ppdu->GetPsdu();
    const auto& header = psdu->GetHeader(0);
    // No trace source of the MAC tells of the end of a broadcast.
    if (header.IsData() && header.GetAddr1().IsGroup()) {
      ns3::Simulator::Schedule(ppdu->GetTxDuration(), &Radio::Finish, this, false);
    }
    bool ours = header.IsData() || header.IsRts();
    if (!medium_.IsOn(node_) || (ours && discarded_ > 0)) return;
    medium_.Transmit(node_, ppdu);
    if (air_) Capture(ppdu);
  }

  void Capture(const Ppdu& ppdu) {
    constexpr uint32_t kFcsLen = 4;
    auto packet = ppdu->GetPsdu()->GetPacket();
    auto vector = ppdu->GetTxVector();
    uint32_t length = packet->GetSize() - kFcsLen;
    auto rate = static_cast<uint8_t>(vector.GetMode().GetDataRate(vector) / 500000);
    int64_t now = ns3::Simulator::Now().GetNanoSeconds();
    packet->CopyData(air_->Add({length, Kind::kAir, rate, node_, now}), length);
  }

  void Acked(ns3::Ptr<const ns3::WifiMpdu>) { Finish(false); }

  void Dropped(ns3::WifiMacDropReason reason, ns3::Ptr<const ns3::WifiMpdu>) {
    if (reason != ns3::WIFI_MAC_DROP_REACHED_RETRY_LIMIT) {
      throw std::runtime_error("node " + std::to_string(node_) + " overfilled its MAC queue");
    }
    Finish(true);
  }

  void Finish(bool failed) {
    if (discarded_ > 0) {
      discarded_--;
    } else {
      Above().Status(node_, pending_.front(), failed);
    }
    pending_.pop_front();
  }

  bool Receive(ns3::Ptr<ns3::NetDevice>, ns3::Ptr<const ns3::Packet> packet, uint16_t type,
               const ns3::Address& from, const ns3::Address& to, ns3::NetDevice::PacketType) {
    if (!medium_.IsOn(node_)) return true;
    WriteFrame(heard_, to, from, type, *packet);
    Above().Heard(node_, heard_);
    return true;
  }

  // The promiscuous callback sees every frame, so ns-3's own node need see none.
  static bool Ignore(ns3::Ptr<ns3::NetDevice>, ns3::Ptr<const ns3::Packet>, uint16_t,
                     const ns3::Address&) {
    return true;
  }

  uint16_t node_;
  ns3::Ptr<ns3::WifiNetDevice> device_;
  Medium& medium_;
  Records* air_;
  Listener* listener_ = nullptr;
  std::unique_ptr<Stack> stack_;  // null on most nodes
  std::deque<Frame> pending_;     // inside the MAC, oldest first
  size_t discarded_ = 0;          // how many of those belong to a time before a switch-off
  Frame heard_;
};

using Radios = std::deque<Radio>;

}  // namespace meshemu
