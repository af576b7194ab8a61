// Carries each transmission to the radios that can sense it. YansWifiChannel schedules an event at
// every radio, however distant, and only then ignores what is too weak; this does the same physics
// without those events.
#pragma once

#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include "phy.h"
#include "world.h"

namespace meshemu {

class Medium {
 public:
  Medium(const Config& config, const ns3::NetDeviceContainer& devices)
      : config_(config), loss_(MakePathLoss(config)), fading_(MakeFading(config)) {
    for (uint32_t n = 0; n < devices.GetN(); n++) {
      auto phy = ns3::DynamicCast<ns3::WifiNetDevice>(devices.Get(n))->GetPhy();
      auto place = devices.Get(n)->GetNode()->GetObject<ns3::MobilityModel>();
      stations_.push_back({ns3::DynamicCast<Phy>(phy), place, {}, true});
      moving_ = moving_ || config.tracks[n].size() > 1;
    }
    for (const auto& l : config.links) {
      stations_[l.from].paths.push_back({l.to, ns3::Time(0), l.dbm, l.delivery});
    }
    if (!config.byLinks && !moving_) {
      for (auto& station : stations_) FindPaths(station);
    }
  }

  bool IsOn(uint32_t node) const { return stations_[node].on; }
  void SetOn(uint32_t node, bool on) { stations_[node].on = on; }

  void Transmit(uint32_t node, const Ppdu& ppdu) {
    Station& from = stations_[node];
    if (moving_) FindPaths(from);
    for (const Path& path : from.paths) {
      const Station& to = stations_[path.to];
      if (!to.on) continue;
      double dbm = path.dbm;
      if (path.delivery < 1 && coin_->GetValue() >= path.delivery) dbm = config_.sensedDbm;
      if (fading_) dbm = fading_->CalcRxPower(dbm, from.place, to.place);
      if (dbm < config_.senseDbm) continue;
      ns3::Simulator::ScheduleWithContext(path.to, path.delay, &Phy::Arrive,
                                          ns3::PeekPointer(to.phy), ppdu, ns3::DbmToW(dbm));
    }
  }

 private:
  struct Path {
    uint32_t to;
    ns3::Time delay;
    double dbm, delivery;
  };
  struct Station {
    ns3::Ptr<Phy> phy;
    ns3::Ptr<ns3::MobilityModel> place;
    std::vector<Path> paths;
    bool on;
  };

  void FindPaths(Station& from) {
    constexpr double kLightSpeed = 299792458;
    from.paths.clear();
    ns3::Vector here = from.place->GetPosition();
    for (uint32_t n = 0; n < stations_.size(); n++) {
      const Station& to = stations_[n];
      double metres = ns3::CalculateDistance(here, to.place->GetPosition());
      if (&to == &from || metres > config_.reach) continue;
      from.paths.push_back({n, ns3::Seconds(metres / kLightSpeed),
                            loss_->CalcRxPower(config_.txDbm, from.place, to.place), 1});
    }
  }

  const Config& config_;
  ns3::Ptr<ns3::PropagationLossModel> loss_, fading_;
  ns3::Ptr<ns3::UniformRandomVariable> coin_ = ns3::CreateObject<ns3::UniformRandomVariable>();
  std::vector<Station> stations_;
  bool moving_ = false;
};

}  // namespace meshemu
