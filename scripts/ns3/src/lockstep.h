// Moves ns-3's clock only as far as meshemu asks, and answers with what the radios reported.
//
// No node can act on a report sooner than the latency, so a turn ends that long after its first
// report. If the nodes have promised not to answer any of its reports, ns-3 goes on to the next
// turn without waiting. The turns are the same either way, and so is the order of ns-3's events.
#pragma once

#include "radio.h"
#include "stepper.h"

namespace meshemu {

class Lockstep : public Listener {
 public:
  using Obey = std::function<void(const Header&, const uint8_t* body)>;

  Lockstep(Records& records, Stepper& stepper, Radios& radios, int64_t latencyNs, Obey obey)
      : records_(records),
        stepper_(stepper),
        radios_(radios),
        latencyNs_(latencyNs),
        obey_(std::move(obey)),
        promises_(radios.size()) {
    for (auto& radio : radios) radio.SetListener(this);
  }

  void Take(uint16_t node, Promise promise) { promises_.at(node) = promise; }

  void Advance(int64_t limitNs) {
    answered_ = ended_;
    do {
      turn_ = {};
      stepper_.RunUntil(limitNs);
      ended_++;
      // The nodes run the latency further than ns-3 has, and the limit is their next timer.
      if (Now() + latencyNs_ >= limitNs) turn_.sequel = Sequel::kWaits;
      records_.Add({0, Kind::kReached, uint8_t(turn_.sequel), turn_.refiller, Now()});
    } while (turn_.sequel != Sequel::kWaits);
    records_.Flush();
  }

  void Heard(uint16_t node, const Frame& frame, float watts) override {
    auto to = AddressAt(frame, 0);
    if (promises_[node] == Promise::kNone || to.IsGroup() || to == NodeAddress(node)) {
      turn_.sequel = Sequel::kWaits;
    }
    size_t length = frame == last_ ? 0 : frame.size();
    if (length > 0) last_ = frame;
    uint8_t* body = Report(Kind::kHeard, node, false, length + sizeof watts);
    Put(std::copy_n(frame.begin(), length, body), watts);
  }

  void Status(uint16_t node, const Frame&, bool failed, Attempts attempts) override {
    if (promises_[node] == Promise::kNone || failed) {
      turn_.sequel = Sequel::kWaits;
    } else if (!radios_[node].IsEmpty()) {
      ExpectRefill(node);
    }
    Put(Report(Kind::kStatus, node, failed, sizeof attempts), attempts);
  }

 private:
  struct Turn {
    Sequel sequel = Sequel::kGoesOn;
    uint16_t refiller = 0;
    bool hasReports = false;
  };

  uint8_t* Report(Kind kind, uint16_t node, bool flag, uint32_t length) {
    if (!std::exchange(turn_.hasReports, true)) stepper_.StopBy(Now() + latencyNs_);
    return records_.Add({length, kind, flag, node, Now()});
  }

  // The node may have a frame that waited for the room. That can come late, as long as the MAC has
  // another ahead of it. Only a turn's first report is answered by the turn's end, so with any
  // other the MAC might rightly run dry.
  void ExpectRefill(uint16_t node) {
    Radio& radio = radios_[node];
    if (promises_[node] != Promise::kQuietAndLate || turn_.hasReports || !radio.CanWait()) {
      turn_.sequel = Sequel::kWaits;
      return;
    }
    turn_.sequel = Sequel::kGoesOnBeforeRefill;
    turn_.refiller = node;
    radio.BeforeRunningDry([this, turn = ended_] { AwaitAnswer(turn); });
  }

  void AwaitAnswer(uint64_t turn) {
    if (turn == ended_) {
      turn_.sequel = Sequel::kWaits;
    } else if (turn >= answered_) {
      records_.Add({0, Kind::kWaiting, 0, 0, Now()});
      records_.Flush();
      Header order;
      for (const uint8_t* body; records_.Read(order, body) && order.kind != Kind::kAdvance;) {
        obey_(order, body);
      }
      answered_ = ended_;
    }
  }

  Records& records_;
  Stepper& stepper_;
  Radios& radios_;
  int64_t latencyNs_;
  Obey obey_;
  std::vector<Promise> promises_;
  Turn turn_;
  uint64_t ended_ = 0, answered_ = 0;  // counts of turns
  Frame last_;                         // most frames are heard by several nodes in a row
};

}  // namespace meshemu
