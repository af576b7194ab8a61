// The records that pass between meshemu and the bridge. channel/ns3/record.go is the other half.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <system_error>
#include <utility>
#include <vector>

namespace meshemu {

// The pipes from and to meshemu. In real time the nodes' TAP devices follow.
constexpr int kOrdersFd = 3, kReportsFd = 4, kFirstTapFd = 5;

[[noreturn]] inline void Fail(const char* what) {
  throw std::system_error(errno, std::generic_category(), what);
}

enum class Kind : uint8_t {
  // To the bridge.
  kConfig = 1,  // body: the text that Config reads
  kSend,        // flag: it is a refill, whose time may have passed; body: an Ethernet frame
  kPower,       // flag: on
  kLoss,        // body: LossOrder, for the link from the node to its peer and back
  kMove,        // body: MoveOrder
  kPromise,     // flag: Promise
  kRelay,       // holds until ns; body: see Relay
  kAdvance,     // run until ns
  kStart,       // run in real time until ns; body: Realtime::Start
  kStop,        // end the real-time run now
  // From the bridge.
  kReady,
  kHeard,     // body: an Ethernet frame, or nothing for the turn's last again; then float watts
  kStatus,    // flag: failed; body: Attempts
  kAir,       // body: AirInfo, then an 802.11 frame without its FCS
  kReached,   // flag: lockstep goes on, or real time is over; body: lag samples, in uint32
              // microseconds
  kExpected,  // body: the frame that has been sent for a node, or nothing if it may refill its MAC
  kWaiting,   // in mid-turn, for the answers to the turns before; kAdvance ends them
  kObeyed,    // an order given during a real-time run has taken effect; body: int64 ns that it took
};

// What a node has promised, as in internal/quiet.
enum class Promise : uint8_t {
  kNone,
  kQuiet,
  kQuietAndLate /* its refills may reach the MAC late */
};

struct Header {
  uint32_t length;  // of the body
  Kind kind;
  uint8_t flag;
  uint16_t node;
  int64_t ns;
};
static_assert(sizeof(Header) == 16);

struct LossOrder {
  double db;
  uint64_t peer;
};

struct MoveOrder {
  double x, y, z;  // z is NaN to keep the height
};

// How the sending of a frame went.
struct Attempts {
  uint32_t tries = 0;
  uint32_t kbps = 0;    // of the last
  uint32_t idleUs = 0;  // the time that the radio lost for want of this frame
};

struct AirInfo {
  uint32_t kbps;
  uint32_t aggregate;  // 0, or a number that the frames of one A-MPDU share
  uint16_t megahertz, width, guardNs;
  uint8_t format;  // 0 up to 802.11g, and then 1, 2, 3 for n, ac, ax
  uint8_t mcs, streams, ldpc, last, unused;
};
static_assert(sizeof(AirInfo) == 20);

// Copies a value's bytes, and returns where they end.
template <class T>
uint8_t* Put(uint8_t* to, const T& value) {
  std::memcpy(to, &value, sizeof value);
  return to + sizeof value;
}

template <class T>
T Get(const uint8_t* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

// Buffered records, in both directions.
class Records {
 public:
  // Returns false once meshemu has closed its end. The body is valid until the next call.
  bool Read(Header& header, const uint8_t*& body) {
    if (!Fill(sizeof header)) return false;
    std::memcpy(&header, &in_[next_], sizeof header);
    if (!Fill(sizeof header + header.length)) return false;
    body = in_.data() + next_ + sizeof header;
    next_ += sizeof header + header.length;
    return true;
  }

  // Whether Read has something without waiting for the pipe.
  bool HasUnread() const { return next_ < end_; }

  // Queues a record and returns the room for its body.
  uint8_t* Add(const Header& header) {
    size_t at = out_.size();
    out_.resize(at + sizeof header + header.length);
    std::memcpy(&out_[at], &header, sizeof header);
    return out_.data() + at + sizeof header;
  }

  void Flush() {
    for (size_t done = 0; done < out_.size();) {
      ssize_t n = write(kReportsFd, out_.data() + done, out_.size() - done);
      if (n < 0 && errno != EINTR) Fail("writing to meshemu");
      if (n > 0) done += n;
    }
    out_.clear();
  }

 private:
  bool Fill(size_t want) {
    if (end_ - next_ >= want) return true;
    std::memmove(in_.data(), in_.data() + next_, end_ - next_);
    end_ -= std::exchange(next_, 0);
    in_.resize(std::max(in_.size(), want));
    while (end_ < want) {
      ssize_t n = read(kOrdersFd, in_.data() + end_, in_.size() - end_);
      if (n == 0 || (n < 0 && errno != EINTR)) return false;
      if (n > 0) end_ += n;
    }
    return true;
  }

  std::vector<uint8_t> in_ = std::vector<uint8_t>(1 << 16), out_;
  size_t next_ = 0, end_ = 0;  // of what is unread in in_
};

}  // namespace meshemu
