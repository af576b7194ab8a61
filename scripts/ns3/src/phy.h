// The PHY and the constant rate of meshemu's own radio. They reach below ns-3's helpers and trace
// sources, and so differ between its versions.
#pragma once

#include <ns3/constant-rate-wifi-manager.h>
#include <ns3/wifi-psdu.h>
#include <ns3/wifi-utils.h>
#include <ns3/yans-wifi-channel.h>
#include <ns3/yans-wifi-helper.h>
#include <ns3/yans-wifi-phy.h>

#include <functional>

#include "attributes.h"
#include "ppdu.h"
#include "repairs.h"

namespace meshemu {

// ns-3's Yans PHY, except that its owner decides which radios a transmission reaches.
class Phy : public ns3::YansWifiPhy {
 public:
  static ns3::TypeId GetTypeId() {
    static auto id = ns3::TypeId("meshemu::Phy").SetParent<YansWifiPhy>().AddConstructor<Phy>();
    return id;
  }

  std::function<void(const Ppdu&)> onTransmit;

#if NS3_MINOR < 38
  void StartTx(Ppdu ppdu, const ns3::WifiTxVector&) override { onTransmit(Remembering(ppdu)); }
#else
  void StartTx(Ppdu ppdu) override { onTransmit(ppdu); }
#endif

  // The first bit of a transmission reaches this antenna.
  void Arrive(Ppdu ppdu, double watts, ns3::Time duration) {
    if (auto entity = m_phyEntities.find(ppdu->GetModulation()); entity != m_phyEntities.end()) {
      ForgetOldPreambles(*entity->second);
    }
    // Yans has one band, whose bounds are all zero.
    ns3::RxPowerWattPerChannelBand::key_type band{};
#if NS3_MINOR >= 43
    band.indices.resize(1);
    band.frequencies.resize(1);
#endif
    ns3::RxPowerWattPerChannelBand power{{band, watts}};
    StartReceivePreamble(ppdu, power, duration);
  }
};

class PhyHelper : public ns3::YansWifiPhyHelper {
 public:
  PhyHelper() {
#if NS3_MINOR < 40
    m_phy.at(0).SetTypeId(Phy::GetTypeId());
#else
    m_phys.at(0).SetTypeId(Phy::GetTypeId());
#endif
    SetChannel(
        ns3::CreateObject<ns3::YansWifiChannel>());  // required, though nothing is sent on it
  }
};

// A constant rate, with the retry limits of 802.11. ns-3.37 counts unanswered RTS frames but never
// tests that count, and so would call a dead neighbour for ever. From 3.44 ns-3 has one limit for
// all tries. This keeps the two limits, so that all versions and the built-in model agree.
class RateManager : public ns3::ConstantRateWifiManager {
 public:
  static ns3::TypeId GetTypeId() {
    static auto id = ns3::TypeId("meshemu::RateManager")
                         .SetParent<ConstantRateWifiManager>()
                         .AddConstructor<RateManager>();
    return id;
  }

 private:
  using Station = ns3::WifiRemoteStation;
#if NS3_MINOR < 43
  using Width = uint16_t;
#else
  using Width = ns3::MHz_u;
#endif

  void DoReportRtsFailed(Station*) override { short_++; }
  void DoReportDataFailed(Station*) override { (afterCts_ ? long_ : short_)++; }
  void DoReportRtsOk(Station*, double, ns3::WifiMode, double) override {
    short_ = 0;
    afterCts_ = true;
  }
  void DoReportDataOk(Station*, double, ns3::WifiMode, double, Width, uint8_t) override {
    Restart();
  }
  void DoReportFinalRtsFailed(Station*) override { Restart(); }
  void DoReportFinalDataFailed(Station*) override { Restart(); }
#if NS3_MINOR < 44
  bool DoNeedRetransmission(Station*, ns3::Ptr<const ns3::Packet>, bool) override {
    return MayRetry();
  }
#else
  std::list<ns3::Ptr<ns3::WifiMpdu> > DoGetMpdusToDropOnTxFailure(
      Station*, ns3::Ptr<ns3::WifiPsdu> psdu) override {
    if (MayRetry()) return {};
    return {*psdu->begin()};
  }
#endif

  bool MayRetry() const { return short_ < shortLimit_ && long_ < longLimit_; }

  void Restart() {
    short_ = long_ = 0;
    afterCts_ = false;
  }

  const uint32_t shortLimit_ = RetryLimit("MaxSsrc", 7), longLimit_ = RetryLimit("MaxSlrc", 4);
  uint32_t short_ = 0, long_ = 0;  // failed tries of the frame in hand
  bool afterCts_ = false;
};

}  // namespace meshemu
