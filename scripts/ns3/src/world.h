// Turns a Config into ns-3 nodes with motion, a loss model and ad hoc WiFi devices.
#pragma once

#include <ns3/boolean.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>
#include <ns3/waypoint-mobility-model.h>
#include <ns3/wifi-helper.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/wifi-net-device.h>

#include "config.h"

namespace meshemu {

inline ns3::NodeContainer MakeNodes(const Config& config) {
  ns3::RngSeedManager::SetRun(config.seed);
  ns3::NodeContainer nodes(config.tracks.size());
  for (uint32_t n = 0; n < nodes.GetN(); n++) {
    const auto& track = config.tracks[n];
    if (track.size() == 1) {
      auto still = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
      still->SetPosition({track[0].x, track[0].y, 0});
      nodes.Get(n)->AggregateObject(still);
      continue;
    }
    auto moving = ns3::CreateObjectWithAttributes<ns3::WaypointMobilityModel>(
        "LazyNotify", ns3::BooleanValue(true));
    for (const auto& w : track) moving->AddWaypoint({ns3::NanoSeconds(w.ns), {w.x, w.y, 0}});
    nodes.Get(n)->AggregateObject(moving);
  }
  return nodes;
}

// Mean power against distance.
inline ns3::Ptr<ns3::PropagationLossModel> MakePathLoss(const Config& config) {
  using ns3::DoubleValue;
  if (config.propagation == "two-ray") {
    return ns3::CreateObjectWithAttributes<ns3::TwoRayGroundPropagationLossModel>(
        "Frequency", DoubleValue(config.frequency), "HeightAboveZ",
        DoubleValue(config.antennaHeight));
  }
  // Free space is the log-distance model with an exponent of 2.
  return ns3::CreateObjectWithAttributes<ns3::LogDistancePropagationLossModel>(
      "Exponent", DoubleValue(config.exponent), "ReferenceLoss",
      DoubleValue(config.referenceLossDb));
}

// Returns null if there is no fading.
inline ns3::Ptr<ns3::PropagationLossModel> MakeFading(const Config& config) {
  if (config.fadingM == 0) return nullptr;
  ns3::DoubleValue m(config.fadingM);
  return ns3::CreateObjectWithAttributes<ns3::NakagamiPropagationLossModel>("m0", m, "m1", m, "m2",
                                                                            m);
}

inline ns3::StringValue ModeName(const Config& config, uint64_t rate) {
  std::string mbps = rate == 5500000 ? "5_5" : std::to_string(rate / 1000000);
  std::string family = config.standard == "802.11b"   ? "Dsss"
                       : config.standard == "802.11g" ? "ErpOfdm"
                                                      : "Ofdm";
  return ns3::StringValue(family + "Rate" + mbps + "Mbps");
}

// Gives each node a radio. The manager is ns-3's ConstantRateWifiManager or a subclass of it.
inline ns3::NetDeviceContainer InstallWifi(const Config& config, const ns3::NodeContainer& nodes,
                                           ns3::WifiPhyHelper& phy, const std::string& manager) {
  using ns3::DoubleValue;
  bool dsss = config.standard == "802.11b";
  ns3::WifiHelper wifi;
  wifi.SetStandard(dsss                           ? ns3::WIFI_STANDARD_80211b
                   : config.standard == "802.11g" ? ns3::WIFI_STANDARD_80211g
                                                  : ns3::WIFI_STANDARD_80211a);
  auto basic = ModeName(config, config.basicRate);
  wifi.SetRemoteStationManager(manager, "DataMode", ModeName(config, config.rate), "ControlMode",
                               basic, "NonUnicastMode", basic, "RtsCtsThreshold",
                               ns3::UintegerValue(config.rts ? 0 : 65535));

  phy.Set("TxPowerStart", DoubleValue(config.txDbm));
  phy.Set("TxPowerEnd", DoubleValue(config.txDbm));
  phy.Set("CcaEdThreshold", DoubleValue(config.senseDbm));
  phy.Set("CcaSensitivity", DoubleValue(config.senseDbm));
  // YansWifiChannel takes the sensitivity to be per 20 MHz, and DSSS is 22 MHz wide.
  phy.Set("RxSensitivity", DoubleValue(config.senseDbm - (dsss ? 10 * std::log10(1.1) : 0)));
  phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                                DoubleValue(config.decodeDbm));

  ns3::WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac", "QosSupported", ns3::BooleanValue(false));
  return wifi.Install(phy, mac, nodes);
}

}  // namespace meshemu
