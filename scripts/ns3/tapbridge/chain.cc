// An ordinary ns-3 script that knows nothing of meshemu: a chain of ad hoc 802.11b radios, each
// joined by a stock TapBridge to a TAP device, tap0 and up, that exists already.
#include <ns3/boolean.h>
#include <ns3/command-line.h>
#include <ns3/double.h>
#include <ns3/global-value.h>
#include <ns3/mobility-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/tap-bridge-helper.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/yans-wifi-helper.h>

using namespace ns3;

namespace {

// The radio of chain.toml, by which the nodes estimate airtime. Frames decode to 250 m and are
// sensed to 550 m.
NetDeviceContainer InstallRadios(const NodeContainer& nodes) {
  constexpr double kDbmAt250m = -64.4, kDbmAt550m = -78.1;
  YansWifiChannelHelper channel;
  channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
  channel.AddPropagationLoss("ns3::TwoRayGroundPropagationLossModel", "Frequency",
                             DoubleValue(914e6), "HeightAboveZ", DoubleValue(1.5));
  YansWifiPhyHelper phy;
  phy.SetChannel(channel.Create());
  phy.Set("TxPowerStart", DoubleValue(24.5));
  phy.Set("TxPowerEnd", DoubleValue(24.5));
  phy.Set("CcaEdThreshold", DoubleValue(kDbmAt550m));
  phy.Set("CcaSensitivity", DoubleValue(kDbmAt550m));
  phy.Set("RxSensitivity", DoubleValue(kDbmAt550m - 0.5));
  phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                                DoubleValue(kDbmAt250m));
  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211b);
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode",
                               StringValue("DsssRate2Mbps"), "ControlMode",
                               StringValue("DsssRate1Mbps"));
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  // These are the first devices, so node n gets MAC address n + 1, which is the one meshemu uses.
  return wifi.Install(phy, mac, nodes);
}

}  // namespace

int main(int argc, char** argv) {
  uint32_t count = 4;
  double seconds = 3600;
  CommandLine flags;
  flags.AddValue("nodes", "how many nodes the chain has", count);
  flags.AddValue("seconds", "how long to run", seconds);
  flags.Parse(argc, argv);
  GlobalValue::Bind("SimulatorImplementationType", StringValue("ns3::RealtimeSimulatorImpl"));
  GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));

  NodeContainer nodes(count);
  MobilityHelper mobility;
  mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(200),
                                "GridWidth", UintegerValue(count));
  mobility.Install(nodes);
  NetDeviceContainer radios = InstallRadios(nodes);

  // UseLocal is the one mode that works on ad hoc WiFi and passes overheard frames on.
  TapBridgeHelper bridge;
  bridge.SetAttribute("Mode", StringValue("UseLocal"));
  for (uint32_t n = 0; n < count; n++) {
    bridge.SetAttribute("DeviceName", StringValue("tap" + std::to_string(n)));
    bridge.Install(nodes.Get(n), radios.Get(n));
  }

  Simulator::Stop(Seconds(seconds));
  Simulator::Run();
  Simulator::Destroy();
}
