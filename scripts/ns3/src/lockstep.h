// Moves ns-3's clock only as far as meshemu asks, and answers with what the radios reported.
//
// No node can act on a report sooner than the latency, so a turn ends that long after its first
// report. If the nodes' promises say what they will do about all its reports, ns-3 goes on to the
// next turn without waiting. The turns are the same either way, and so is the order of ns-3's
// events.
#pragma once

#include "radio.h"
#include "relays.h"
#include "stepper.h"

namespace meshemu {

class Lockstep : public Listener {
 public:
  using Obey = std::function<void(const Header&, const uint8_t* body)>;

  // obey takes the orders that are not about promises.
  Lockstep(Records& records, Stepper& stepper, Radios& radios, int64_t latencyNs, Obey obey)
      : records_(records),
        stepper_(stepper),
        radios_(radios),
        latencyNs_(latencyNs),
        obey_(std::move(obey)),
        nodes_(radios.size()) {
    for (auto& radio : radios) radio.SetListener(this);
  }

  void Take(const Header& order, const uint8_t* body) {
    switch (order.kind) {
      case Kind::kPromise:
        nodes_.at(order.node).promise = Promise(order.flag);
        return;
      case Kind::kRelay:
        return nodes_.at(order.node).relays.Take(Relay(order.ns, body));
      case Kind::kPower:
        nodes_.at(order.node).relays = {};
        [[fallthrough]];
      default:
        obey_(order, body);
    }
  }

  void Advance(int64_t limitNs) {
    answered_ = ended_;
    for (waits_ = false; !waits_; ended_++) {
      hasReports_ = false;
      expected_.clear();
      last_.clear();
      stepper_.RunUntil(limitNs);
      // The nodes run the latency further than ns-3 has, and the limit is their next timer.
      if (Now() + latencyNs_ >= limitNs) waits_ = true;
      if (!waits_) ActOnExpected();
      records_.Add({0, Kind::kReached, !waits_, 0, Now()});
    }
    records_.Flush();
  }

  void Heard(uint16_t node, const Frame& frame, float watts) override {
    waits_ = waits_ || !ForeseeHeard(node, frame);
    size_t length = frame == last_ ? 0 : frame.size();
    if (length > 0) last_ = frame;
    uint8_t* body = Report(Kind::kHeard, node, false, length + sizeof watts);
    Put(std::copy_n(frame.begin(), length, body), watts);
  }

  void Status(uint16_t node, const Frame&, bool failed, Attempts attempts) override {
    waits_ = waits_ || failed || !ForeseeSent(node);
    Put(Report(Kind::kStatus, node, failed, sizeof attempts), attempts);
  }

 private:
  struct Node {
    Promise promise = Promise::kNone;
    Relays relays;
  };

  // An answer to a report of this turn.
  struct Expected {
    uint16_t node;
    int64_t ns;
    Frame frame;  // empty for a refill, which may be any frame or none
  };

  uint8_t* Report(Kind kind, uint16_t node, bool flag, uint32_t length) {
    if (!std::exchange(hasReports_, true)) stepper_.StopBy(Now() + latencyNs_);
    return records_.Add({length, kind, flag, node, Now()});
  }

  // These three return false if only the node knows its answer.

  bool ForeseeHeard(uint16_t node, const Frame& frame) {
    auto to = AddressAt(frame, 0);
    if (nodes_[node].promise == Promise::kNone || to.IsGroup()) return false;
    if (to != NodeAddress(node)) return true;
    const Relay* relay = nodes_[node].relays.Find(frame, Now() + latencyNs_);
    if (!relay) return false;
    if (relay->EndsHere()) return true;
    if (!radios_[node].IsEmpty()) return ForeseeRefill(node);
    for (const Expected& earlier : expected_) {
      if (earlier.node == node) return false;
    }
    expected_.push_back({node, Now() + latencyNs_, relay->Forward(frame)});
    return true;
  }

  bool ForeseeSent(uint16_t node) {
    return nodes_[node].promise != Promise::kNone &&
           (radios_[node].IsEmpty() || ForeseeRefill(node));
  }

  // Whatever the node sends can come late, as long as its MAC has another frame ahead of that.
  bool ForeseeRefill(uint16_t node) {
    if (nodes_[node].promise != Promise::kQuietAndLate || !radios_[node].CanWait()) return false;
    expected_.push_back({node, Now() + latencyNs_, {}});
    radios_[node].BeforeRunningDry([this, turn = ended_] { AwaitAnswers(turn); });
    return true;
  }

  void ActOnExpected() {
    for (const auto& [node, ns, frame] : expected_) {
      std::copy(frame.begin(), frame.end(),
                records_.Add({uint32_t(frame.size()), Kind::kExpected, 0, node, ns}));
      if (!frame.empty()) radios_[node].SendAt(ns, frame.data(), frame.size());
    }
  }

  void AwaitAnswers(uint64_t turn) {
    if (turn == ended_) {
      waits_ = true;
    } else if (turn >= answered_) {
      records_.Add({0, Kind::kWaiting, 0, 0, Now()});
      records_.Flush();
      Header order;
      for (const uint8_t* body; records_.Read(order, body) && order.kind != Kind::kAdvance;) {
        Take(order, body);
      }
      answered_ = ended_;
    }
  }

  Records& records_;
  Stepper& stepper_;
  Radios& radios_;
  int64_t latencyNs_;
  Obey obey_;
  std::vector<Node> nodes_;
  uint64_t ended_ = 0, answered_ = 0;  // counts of turns

  // Of the present turn.
  bool hasReports_ = false, waits_ = false;
  std::vector<Expected> expected_;
  Frame last_;  // most frames are heard by several nodes in a row
};

}  // namespace meshemu
