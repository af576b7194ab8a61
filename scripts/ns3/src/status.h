// Tells a meshemu node what became of each frame that it sent, so that its queue stays in the node
// and it learns of broken links at once. This file needs nothing but ns-3. In a script with a stock
// TapBridge on a WiFi device, in UseLocal mode:
//
//   #include "status.h"
//   ...
//   meshemu::ReportStatus(tapBridgeHelper.Install(node, wifiDevice));
//
// It only listens to trace sources: it changes no setting, and puts nothing on the air.
#pragma once

#include <ns3/packet.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace meshemu {

using Frame = std::vector<uint8_t>;
constexpr size_t kEthernetLen = 14;
constexpr uint16_t kStatusType = 0x88b6;

// Makes frame an Ethernet frame that carries payload.
inline void WriteFrame(Frame& frame, const ns3::Address& to, const ns3::Address& from,
                       uint16_t type, const ns3::Packet& payload) {
  frame.resize(kEthernetLen + payload.GetSize());
  to.CopyTo(&frame[0]);
  from.CopyTo(&frame[6]);
  frame[12] = type >> 8;
  frame[13] = type & 0xff;
  payload.CopyData(frame.data() + kEthernetLen, payload.GetSize());
}

// A status travels in band, which keeps it in order with the frames heard. It is from and to the
// node's own address, as no frame from the air can be. It holds the 32-bit FNV-1a hash of the frame
// that it is about, high byte first, and a byte that is 1 if the radio gave that frame up.
inline std::array<uint8_t, kEthernetLen + 5> StatusFrame(const Frame& frame, bool failed) {
  uint32_t hash = 2166136261;
  for (uint8_t byte : frame) hash = (hash ^ byte) * 16777619;
  std::array<uint8_t, kEthernetLen + 5> status{};
  std::copy_n(&frame[6], 6, &status[0]);
  std::copy_n(&frame[6], 6, &status[6]);
  status[12] = kStatusType >> 8;
  status[13] = kStatusType & 0xff;
  for (int i = 0; i < 4; i++) status[kEthernetLen + i] = hash >> (24 - 8 * i);
  status.back() = failed;
  return status;
}

}  // namespace meshemu

// meshemu's own bridge needs only the above, and so also builds where there is no TapBridge.
#if __has_include(<ns3/tap-bridge.h>)

#include <ns3/abort.h>
#include <ns3/llc-snap-header.h>
#include <ns3/tap-bridge.h>
#include <ns3/wifi-mac-trailer.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-mpdu.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy.h>

namespace meshemu {
namespace detail {

// Names the function by which a TapBridge writes what its device has received to the TAP.
struct TapWriter : ns3::TapBridge {
  using TapBridge::ReceiveFromBridgedDevice;
};

inline void Report(ns3::TapBridge* tap, const ns3::WifiMacHeader& header,
                   ns3::Ptr<ns3::Packet> body, bool failed) {
  if (!header.IsData()) return;
  ns3::LlcSnapHeader llc;
  body->RemoveHeader(llc);
  auto self = header.GetAddr2();
  Frame frame;
  WriteFrame(frame, header.GetAddr1(), self, llc.GetType(), *body);
  auto status = StatusFrame(frame, failed);
  auto payload = ns3::Create<ns3::Packet>(&status[kEthernetLen], status.size() - kEthernetLen);
  (tap->*&TapWriter::ReceiveFromBridgedDevice)(tap->GetBridgedNetDevice(), payload, kStatusType,
                                               self, self, ns3::NetDevice::PACKET_HOST);
}

inline void Acked(ns3::TapBridge* tap, ns3::Ptr<const ns3::WifiMpdu> mpdu) {
  Report(tap, mpdu->GetHeader(), mpdu->GetPacket()->Copy(), false);
}

inline void Dropped(ns3::TapBridge* tap, ns3::WifiMacDropReason,
                    ns3::Ptr<const ns3::WifiMpdu> mpdu) {
  Report(tap, mpdu->GetHeader(), mpdu->GetPacket()->Copy(), true);
}

// No trace source of the MAC tells of the end of a broadcast.
inline void Transmitted(ns3::TapBridge* tap, ns3::Ptr<const ns3::Packet> mpdu) {
  ns3::WifiMacHeader header;
  auto body = mpdu->Copy();
  body->RemoveHeader(header);
  if (!header.GetAddr1().IsGroup()) return;
  body->RemoveAtEnd(ns3::WIFI_MAC_FCS_LENGTH);
  Report(tap, header, body, false);
}

}  // namespace detail

// Takes what TapBridgeHelper::Install returns. Call it once for each TapBridge.
inline void ReportStatus(ns3::Ptr<ns3::NetDevice> tapBridge) {
  auto* tap = dynamic_cast<ns3::TapBridge*>(ns3::PeekPointer(tapBridge));
  NS_ABORT_MSG_UNLESS(tap, "meshemu::ReportStatus takes the device that TapBridgeHelper returns");
  auto wifi = ns3::DynamicCast<ns3::WifiNetDevice>(tap->GetBridgedNetDevice());
  NS_ABORT_MSG_UNLESS(wifi, "meshemu::ReportStatus needs a TapBridge on a WiFi device");
  auto mac = wifi->GetMac();
  mac->TraceConnectWithoutContext("AckedMpdu", ns3::MakeBoundCallback(&detail::Acked, tap));
  mac->TraceConnectWithoutContext("DroppedMpdu", ns3::MakeBoundCallback(&detail::Dropped, tap));
  wifi->GetPhy()->TraceConnectWithoutContext("PhyTxEnd",
                                             ns3::MakeBoundCallback(&detail::Transmitted, tap));
}

}  // namespace meshemu

#endif
