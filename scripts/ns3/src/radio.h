// One node's WiFi device, seen as a port for Ethernet frames that reports what became of each.
// It serves any ad hoc device, whoever made it and whatever its PHY.
#pragma once

#include <ns3/llc-snap-header.h>
#include <ns3/qos-txop.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-utils.h>

#include <utility>

#include "air.h"
#include "conditions.h"
#include "listener.h"
#include "patience.h"
#include "repairs.h"
#include "shortfall.h"

namespace meshemu {

class Radio;
using Radios = std::deque<Radio>;

// What the radios of a run share.
struct Mesh {
  Radios& radios;
  const Addresses& addresses;
  Conditions& conditions;
  AirCapture* capture;  // may be null
};

// The delay from now to a time of the run.
inline ns3::Time Until(int64_t ns) {
  ns3::Time delay = ns3::NanoSeconds(ns) - ns3::Simulator::Now();
  if (delay.IsStrictlyNegative()) throw std::runtime_error("asked to act in the past");
  return delay;
}

class Radio {
 public:
  Radio(uint16_t node, ns3::Ptr<ns3::NetDevice> device, const Mesh& mesh)
      : node_(node),
        device_(ns3::DynamicCast<ns3::WifiNetDevice>(device)),
        phy_(device_->GetPhy()),
        mac_(device_->GetMac()),
        exchanges_(mac_->GetFrameExchangeManager()),
        txop_(mac_->GetQosSupported() ? ns3::Ptr<ns3::Txop>(mac_->GetQosTxop(ns3::AC_BE))
                                      : mac_->GetTxop()),
        mesh_(mesh),
        patience_(mac_, txop_, outbox_) {
    // By default a frame that has waited 500 ms is dropped, which would look like a broken link.
    auto queue = txop_->GetWifiMacQueue();
    if (queue->GetMaxDelay() == ns3::MilliSeconds(500)) queue->SetMaxDelay(ns3::Days(10));
    Trace(*queue, "Enqueue", &Radio::Queued);
    Trace(*mac_, "AckedMpdu", &Radio::Acked);
    Trace(*mac_, "DroppedMpdu", &Radio::Dropped);
    Trace(*phy_, "PhyTxPsduBegin", &Radio::Transmitting);
    phy_->SetReceiveOkCallback(
        ns3::RxOkCallback([this](ns3::Ptr<const ns3::WifiPsdu> psdu, ns3::RxSignalInfo signal,
                                 const ns3::WifiTxVector& vector, const std::vector<bool>& intact) {
          Decoded(psdu, signal, vector, intact);
        }));
    device_->SetReceiveCallback(ns3::MakeCallback(&Ignore));
    AllowCck(*phy_);

    ns3::UintegerValue bytes;
    mac_->GetAttribute("BE_MaxAmpduSize", bytes);
    aggregates_ = mac_->GetHtConfiguration() && bytes.Get() > 0;
  }
  Radio(const Radio&) = delete;

  void SetListener(Listener* listener) { listener_ = listener; }
  void SetStack(std::unique_ptr<Stack> stack) { stack_ = std::move(stack); }

  uint16_t Node() const { return node_; }
  Listener& NodeSide() const { return *listener_; }
  ns3::Ptr<ns3::WifiMac> Mac() const { return mac_; }
  bool Aggregates() const { return aggregates_; }

  // Whether it has reported on every frame that it was given.
  bool IsEmpty() const { return outbox_.IsEmpty() && coming_ == 0; }

  // Whether it makes no difference just when the next frame comes, since another is yet to have its
  // turn. With QoS, ns-3 looks down the queue.
  bool CanWait() const {
    return outbox_.CountOpen() > (calling_ ? 1 : 0) && !outbox_.HasDiscarded() &&
           !mac_->GetQosSupported();
  }

  // After CanWait, calls once, as late as is safe before the last frame is settled.
  void BeforeRunningDry(std::function<void()> call) { beforeDry_ = std::move(call); }

  // Hands the MAC a frame now. The radio must be on.
  void Send(const Frame& frame) {
    uint32_t idleUs = (outbox_.IsEmpty() ? IdleUs() : 0) + std::exchange(shortfallUs_, 0);
    auto packet = Payload(frame);
    Outgoing& out = outbox_.Add();
    out.frame = frame;
    NodeAddress(node_).CopyTo(&out.frame[6]);  // an ad hoc radio sends under its own address only
    out.uid = packet->GetUid();
    out.to = mesh_.addresses.ToAir(AddressAt(frame, 0));
    out.attempts.idleUs = idleUs;
    device_->Send(packet, out.to, EtherType(frame));
  }

  void SendAt(int64_t ns, const uint8_t* frame, size_t length) {
    if (length < kEthernetLen || length > kEthernetLen + kMtu) {
      throw std::runtime_error("a frame of " + std::to_string(length) + " bytes does not fit");
    }
    coming_++;
    ns3::Simulator::ScheduleWithContext(Context(), Until(ns), &Radio::FromNode, this,
                                        Frame(frame, frame + length));
  }

  // Takes a frame whose time may have passed while the radio could wait.
  void RefillAt(int64_t ns, const uint8_t* frame, size_t length) {
    int64_t now = ns3::Simulator::Now().GetNanoSeconds();
    SendAt(outbox_.CountOpen() > 0 ? std::max(ns, now) : ns, frame, length);
  }

  void PowerAt(int64_t ns, bool on) {
    ns3::Simulator::ScheduleWithContext(Context(), Until(ns), &Radio::Power, this, on);
  }

 private:
  template <class Handler>
  void Trace(ns3::ObjectBase& object, const std::string& source, Handler handler) {
    if (!object.TraceConnectWithoutContext(source, ns3::MakeCallback(handler, this))) {
      throw std::runtime_error("this ns-3 has no trace source " + source);
    }
  }

  uint32_t Context() const { return device_->GetNode()->GetId(); }
  bool IsOn() const { return mesh_.conditions.IsOn(node_); }
  Listener& Above() const { return stack_ ? *stack_ : *listener_; }

  // The backoff after the last frame would have kept the radio waiting anyway.
  uint32_t IdleUs() const {
    ns3::Time idle = ns3::Simulator::Now() - emptySince_ - phy_->GetSlot() * txop_->GetMinCw(0) / 2;
    return std::clamp<int64_t>(idle.GetMicroSeconds(), 0, INT32_MAX);
  }

  void FromNode(const Frame& frame) {
    coming_--;
    if (!IsOn()) return;
    stack_ ? stack_->FromNode(frame) : Send(frame);
  }

  // A frame cannot safely be taken back from ns-3's MAC in mid-exchange. Those of a radio that is
  // switched off run their course there, unheard and unreported.
  void Power(bool on) {
    mesh_.conditions.SetOn(node_, on);
    if (on) return;
    outbox_.DiscardAll();
    if (stack_) stack_->SwitchedOff();
  }

  void Queued(Mpdu mpdu) {
    patience_.Queued(mpdu);
    ForEachPacket(*mpdu, [&](const ns3::Ptr<const ns3::Packet>& packet) {
      Outgoing* out = outbox_.Find(*packet);
      if (!out) {
        throw std::runtime_error(
            "something in ns-3 sends packets of its own on the device of node " +
            std::to_string(node_) + ": give that device no IP address and no application");
      }
      out->mpdu = mpdu;
    });
  }

  void Transmitting(ns3::WifiConstPsduMap psdus, ns3::WifiTxVector vector, double) {
    const ns3::WifiPsdu& psdu = *psdus.begin()->second;
    const auto& header = psdu.GetHeader(0);
    patience_.Transmitting(header);
    if (header.IsData()) CountTry(psdu, vector);
    bool answer = header.IsAck() || header.IsCts() || header.IsBlockAck();
    calling_ = calling_ || !answer;
    if (beforeDry_ && !answer && outbox_.CountOpen() == 1) {
      ns3::Simulator::Schedule(Unsettled(psdu, vector), &Call, std::exchange(beforeDry_, nullptr));
    }
    bool muted = !IsOn() || (!answer && outbox_.HasDiscarded());
    mesh_.conditions.SetMuted(node_, muted);
    if (mesh_.capture && !muted) mesh_.capture->Add(node_, psdu, vector, phy_->GetFrequency());
  }

  // How long a frame that starts now is sure to stay open. An answer, or the wait for one, outlasts
  // a preamble.
  ns3::Time Unsettled(const ns3::WifiPsdu& psdu, const ns3::WifiTxVector& vector) const {
    if (psdu.GetAddr1().IsGroup()) return {};
    return Duration(psdu, vector) + phy_->CalculatePhyPreambleAndHeaderDuration(vector);
  }

  ns3::Time Duration(const ns3::WifiPsdu& psdu, const ns3::WifiTxVector& vector) const {
    return phy_->CalculateTxDuration(psdu.GetSize(), vector, phy_->GetPhyBand());
  }

  static void Call(std::function<void()> call) { call(); }

  void CountTry(const ns3::WifiPsdu& psdu, const ns3::WifiTxVector& vector) {
    uint32_t kbps = vector.GetMode().GetDataRate(vector) / 1000;
    for (const auto& mpdu : psdu) {
      outbox_.ForEachIn(*mpdu, [&](Outgoing& out) {
        const auto& header = mpdu->GetHeader();
        out.attempts.tries += header.GetFragmentNumber() == 0 || header.IsRetry();
        out.attempts.kbps = kbps;
      });
    }
    if (aggregates_ && outbox_.AllTried() && !psdu.GetAddr1().IsGroup()) {
      shortfallUs_ = ShortfallUs(psdu, vector, *phy_, *txop_);
    }
    // No trace source of the MAC tells of the end of a broadcast.
    if (psdu.GetAddr1().IsGroup()) {
      ns3::Simulator::Schedule(Duration(psdu, vector), &Radio::Acked, this, Mpdu(*psdu.begin()));
    }
  }

  // An ACK does not name its frame, so a late one for another can pass for it.
  void Acked(Mpdu mpdu) {
    if (mpdu->GetHeader().IsMoreFragments()) return;
    outbox_.ForEachIn(*mpdu, [this](Outgoing& out) {
      patience_.Settled(out.to);
      bool arrived = out.to.IsGroup() || out.way != Outgoing::kOnItsWay;
      if (out.fate == Outgoing::kOpen) out.fate = arrived ? Outgoing::kSent : Outgoing::kFailed;
    });
    Settle();
  }

  void Dropped(ns3::WifiMacDropReason reason, Mpdu mpdu) {
    if (reason == ns3::WIFI_MAC_DROP_FAILED_ENQUEUE) {
      throw std::runtime_error("the MAC queue of node " + std::to_string(node_) +
                               " overflowed: leave ns3::WifiMacQueue::MaxSize at its default");
    }
    outbox_.ForEachIn(*mpdu, [this](Outgoing& out) {
      if (out.fate == Outgoing::kOpen) out.fate = Outgoing::kFailed;
      patience_.Settled(out.to);
    });
    Settle();
  }

  void Settle() {
    calling_ = false;
    PassUp();
    outbox_.TakeSettled([this](const Outgoing& out) {
      emptySince_ = ns3::Simulator::Now();
      Above().Status(node_, out.frame, out.fate == Outgoing::kFailed, out.attempts);
    });
  }

  void PassUp() {
    outbox_.PassUp([this](const Outgoing& out) {
      Radio& receiver = mesh_.radios[*mesh_.addresses.NodeOf(out.to)];
      receiver.Above().Heard(receiver.node_, out.frame, out.watts);
    });
  }

  // The PHY tells of each intact subframe of an A-MPDU as it ends, and then of the whole.
  void Decoded(const ns3::Ptr<const ns3::WifiPsdu>& psdu, const ns3::RxSignalInfo& signal,
               const ns3::WifiTxVector& vector, const std::vector<bool>& intact) {
    const auto& header = psdu->GetHeader(0);
    bool ours = header.GetAddr1() == mac_->GetAddress();
    if (ours && header.IsCts()) patience_.Cleared();
    exchanges_->Receive(psdu, signal, vector, intact);
    if (ours && header.IsAction()) ConfirmAgreements(*exchanges_);

    if (psdu->GetNMpdus() > 1 || !header.IsData() || !IsOn()) return;
    // The pieces of a fragmented frame are put together by its receiver alone.
    if (header.IsMoreFragments() || (header.GetFragmentNumber() > 0 && !ours)) return;
    if (auto sender = mesh_.addresses.NodeOf(header.GetAddr2())) {
      Hear(mesh_.radios[*sender], **psdu->begin(), ours, ns3::DbmToW(signal.rssi));
    }
  }

  void Hear(Radio& sender, const ns3::WifiMpdu& mpdu, bool ours, float watts) {
    if (mpdu.GetHeader().GetAddr1().IsGroup()) {  // its sender is done with it by now
      ns3::LlcSnapHeader llc;
      auto packet = mpdu.GetPacket()->Copy();
      packet->RemoveHeader(llc);
      WriteFrame(heard_, mpdu.GetHeader().GetAddr1(), NodeAddress(sender.node_), llc.GetType(),
                 *packet);
      return Above().Heard(node_, heard_, watts);
    }
    sender.outbox_.ForEachIn(mpdu, [&](Outgoing& out) {
      auto& others = out.overheardBy;
      if (ours && out.way == Outgoing::kOnItsWay) {
        out.way = Outgoing::kArrived;
        out.watts = watts;
      } else if (!ours && std::find(others.begin(), others.end(), node_) == others.end()) {
        others.push_back(node_);
        Above().Heard(node_, out.frame, watts);
      }
    });
    if (ours) sender.PassUp();
  }

  // Frames are taken from the PHY, so ns-3's own node need see none.
  static bool Ignore(ns3::Ptr<ns3::NetDevice>, ns3::Ptr<const ns3::Packet>, uint16_t,
                     const ns3::Address&) {
    return true;
  }

  uint16_t node_;
  ns3::Ptr<ns3::WifiNetDevice> device_;
  ns3::Ptr<ns3::WifiPhy> phy_;
  ns3::Ptr<ns3::WifiMac> mac_;
  ns3::Ptr<ns3::FrameExchangeManager> exchanges_;
  ns3::Ptr<ns3::Txop> txop_;
  const Mesh& mesh_;
  Outbox outbox_;
  Patience patience_;
  bool aggregates_ = false;
  ns3::Time emptySince_;      // while the outbox is empty
  uint32_t shortfallUs_ = 0;  // which the next frame would have saved by coming sooner
  uint32_t coming_ = 0;       // frames that are due to be sent
  bool calling_ = false;      // a frame has had a try, and is not settled
  std::function<void()> beforeDry_;
  Listener* listener_ = nullptr;
  std::unique_ptr<Stack> stack_;  // null on most nodes
  Frame heard_;
};

}  // namespace meshemu
