// The main loop of a bridge: ns-3's WiFi, driven by meshemu over descriptor 3.
// From descriptor 4 follow the nodes' TAP devices, or in lockstep the shared memory.
#pragma once

#include <iostream>

#include "allocator.h"
#include "lockstep.h"
#ifdef __linux__
#include "realtime.h"
#endif

namespace meshemu {

constexpr int kControlFd = 3, kFirstFile = 4;

using StackMaker = std::unique_ptr<Stack> (*)(Radio&);

inline void Serve(StackMaker makeStack) {
  Records records(kControlFd);
  Header header;
  const uint8_t* body;
  if (!records.Read(header, body) || header.kind != Kind::kConfig) {
    throw std::runtime_error("no configuration: this program is for meshemu to start");
  }
  std::istringstream text(std::string(body, body + header.length));
  Config config(text);

  Stepper stepper;
  PhyHelper phy;
  auto devices = InstallWifi(config, MakeNodes(config), phy, RateManager::GetTypeId().GetName());
  Medium medium(config, devices);
  Radios radios;
  for (uint32_t n = 0; n < devices.GetN(); n++) {
    radios.emplace_back(n, devices.Get(n), medium, config.capture ? &records : nullptr);
  }
  for (uint32_t n : config.native) {
    if (!makeStack) throw std::runtime_error("this bridge has no IP stack");
    radios.at(n).SetStack(makeStack(radios.at(n)));
  }
  Lockstep lockstep(records, stepper, radios, config.latencyNs);
  stepper.RunUntil(0);  // ns-3 initialises its objects now, and not after the start
  records.Add({0, Kind::kReady, 0, 0, 0});
  records.Flush();

  while (records.Read(header, body)) {
    switch (header.kind) {
      case Kind::kSend:
        radios.at(header.node).SendAt(header.ns, body, header.length);
        break;
      case Kind::kPower:
        radios.at(header.node).PowerAt(header.ns, header.flag);
        break;
      case Kind::kMailbox:
        records.UseMailbox(kFirstFile);
        records.Add({0, Kind::kReady, 0, 0, 0});
        records.Flush();
        break;
      case Kind::kAdvance:
        lockstep.Advance(header.ns);
        break;
#ifdef __linux__
      case Kind::kStart: {
        Realtime::Start start;
        std::memcpy(&start, body, sizeof start);
        Realtime(records, stepper, radios, kFirstFile, start).Run(header.ns);
        return;
      }
#endif
      default:
        throw std::runtime_error("unexpected record");
    }
  }
}

// Ends with _exit, because taking a large simulation apart takes seconds and gains nothing.
[[noreturn]] inline void Main(StackMaker makeStack) {
  try {
    Serve(makeStack);
  } catch (const std::exception& e) {
    std::cerr << "bridge: " << e.what() << std::endl;
    _exit(1);
  }
  _exit(0);
}

}  // namespace meshemu
