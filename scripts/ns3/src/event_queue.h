// ns-3's queue of events. The simulator offers no look at its next event, but its queue does.
#pragma once

#include <ns3/scheduler.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace meshemu {

class EventQueue : public ns3::Scheduler {
 public:
  static ns3::TypeId GetTypeId() {
    static auto id =
        ns3::TypeId("meshemu::EventQueue").SetParent<Scheduler>().AddConstructor<EventQueue>();
    return id;
  }

  EventQueue() { current = this; }

  static inline EventQueue* current = nullptr;
  // The time of the event that was taken last, in ns-3's steps.
  static inline uint64_t now = 0;

  bool IsEmpty() const override { return soon_.empty() && heap_.empty(); }
  Event PeekNext() const override { return SoonIsNext() ? soon_[taken_] : heap_.front(); }

  void Insert(const Event& event) override {
    if (event.key.m_ts - now > kSoon) {
      heap_.push_back(event);
      return std::push_heap(heap_.begin(), heap_.end(), Later());
    }
    size_t place = soon_.size();
    soon_.emplace_back();
    for (; place > taken_ && event.key < soon_[place - 1].key; place--) {
      soon_[place] = soon_[place - 1];
    }
    soon_[place] = event;
  }

  Event RemoveNext() override {
    Event next = PeekNext();
    if (SoonIsNext()) {
      taken_++;
      DropTaken();
    } else {
      std::pop_heap(heap_.begin(), heap_.end(), Later());
      heap_.pop_back();
    }
    now = next.key.m_ts;
    return next;
  }

  void Remove(const Event& event) override {
    soon_.erase(std::remove(soon_.begin() + taken_, soon_.end(), event), soon_.end());
    DropTaken();
    heap_.erase(std::remove(heap_.begin(), heap_.end(), event), heap_.end());
    std::make_heap(heap_.begin(), heap_.end(), Later());
  }

 private:
  // Most events are a signal's arrival or the end of its detection, within this many nanoseconds.
  // They come nearly in order, so a sorted list takes them for much less than the heap.
  static constexpr uint64_t kSoon = 10000;

  struct Later {
    bool operator()(const Event& a, const Event& b) const { return b.key < a.key; }
  };

  bool SoonIsNext() const {
    return !soon_.empty() && (heap_.empty() || soon_[taken_].key < heap_.front().key);
  }

  // The list of a busy network may never run empty.
  void DropTaken() {
    if (taken_ < 16 * (soon_.size() - taken_)) return;
    soon_.erase(soon_.begin(), soon_.begin() + taken_);
    taken_ = 0;
  }

  std::vector<Event> soon_, heap_;
  size_t taken_ = 0;  // from the start of soon_, which is empty unless it has more than those
};

}  // namespace meshemu
