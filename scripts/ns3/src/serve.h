// Serves any ad hoc WiFi devices to meshemu, which drives them by records.
#pragma once

#include <ns3/vector.h>

#include "config.h"
#include "lockstep.h"
#ifdef __linux__
#include "realtime.h"
#endif

namespace meshemu {

// Puts a node at a place, and holds it there. The height is NaN to keep it.
using Mover = std::function<void(uint16_t node, ns3::Vector place)>;
using StackMaker = std::unique_ptr<Stack> (*)(Radio&);

inline Config ReadConfig(Records& records) {
  Header header;
  const uint8_t* body;
  if (!records.Read(header, body) || header.kind != Kind::kConfig) {
    throw std::runtime_error("no configuration: this program is for meshemu to start");
  }
  std::istringstream text(std::string(body, body + header.length));
  return Config(text);
}

class Server {
 public:
  // Whatever carries the devices' signals must obey the conditions. makeStack may be null.
  Server(Records& records, const Config& config, const ns3::NetDeviceContainer& devices,
         Conditions& conditions, Mover mover, StackMaker makeStack)
      : records_(records),
        latencyNs_(config.latencyNs),
        mover_(std::move(mover)),
        addresses_(devices),
        capture_(records, addresses_),
        mesh_{radios_, addresses_, conditions, config.capture ? &capture_ : nullptr} {
    for (uint32_t n = 0; n < devices.GetN(); n++) radios_.emplace_back(n, devices.Get(n), mesh_);
    for (uint32_t n : config.ns3Stacks) {
      if (!makeStack) throw std::runtime_error("this bridge has no IP stack");
      radios_.at(n).SetStack(makeStack(radios_.at(n)));
    }
  }

  // Returns when the run is over.
  void Run() {
    auto obey = [this](const Header& order, const uint8_t* body) { Obey(order, body); };
    Lockstep lockstep(records_, stepper_, radios_, latencyNs_, obey);
    stepper_.RunUntil(0);  // ns-3 initialises its objects now, and not after the start
    records_.Add({0, Kind::kReady, 0, 0, 0});
    records_.Flush();
    Header header;
    for (const uint8_t* body; records_.Read(header, body);) {
      switch (header.kind) {
        case Kind::kAdvance:
          lockstep.Advance(header.ns);
          break;
#ifdef __linux__
        case Kind::kStart:
          Realtime(records_, stepper_, radios_, Get<Realtime::Start>(body), obey).Run(header.ns);
          return;
#endif
        default:
          lockstep.Take(header, body);
      }
    }
  }

 private:
  void Obey(const Header& header, const uint8_t* body) {
    switch (header.kind) {
      case Kind::kSend:
        if (header.flag) return radios_.at(header.node).RefillAt(header.ns, body, header.length);
        return radios_.at(header.node).SendAt(header.ns, body, header.length);
      case Kind::kPower:
        return radios_.at(header.node).PowerAt(header.ns, header.flag);
      case Kind::kLoss: {
        auto order = Get<LossOrder>(body);
        ns3::Simulator::Schedule(Until(header.ns), &Conditions::SetLossDb, &mesh_.conditions,
                                 header.node, order.peer, order.db);
        return;
      }
      case Kind::kMove:
        ns3::Simulator::Schedule(Until(header.ns), &Server::Move, this, header.node,
                                 Get<MoveOrder>(body));
        return;
      default:
        throw std::runtime_error("unexpected record");
    }
  }

  void Move(uint16_t node, MoveOrder to) { mover_(node, {to.x, to.y, to.z}); }

  Records& records_;
  int64_t latencyNs_;
  Mover mover_;
  Stepper stepper_;
  Addresses addresses_;
  AirCapture capture_;
  Radios radios_;
  Mesh mesh_;
};

}  // namespace meshemu
