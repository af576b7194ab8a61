// The records that pass between meshemu and the bridge. channel/ns3/record.go is the other half.
#pragma once

#include <cstdint>
#include <cstring>
#include <memory>

#include "transport.h"

namespace meshemu {

enum class Kind : uint8_t {
  // To the bridge.
  kConfig = 1,  // body: the text that Config reads
  kSend,        // body: an Ethernet frame
  kPower,       // flag: on
  kMailbox,     // from now on, talk through the shared memory of the first file
  kAdvance,     // run until ns
  kStart,       // run in real time until ns; body: Realtime::Start
  // From the bridge.
  kReady,
  kHeard,    // body: an Ethernet frame, or empty for the same as the last
  kStatus,   // flag: failed
  kAir,      // flag: the rate in 500 kbit/s; body: an 802.11 frame without its FCS
  kReached,  // flag: a real-time run is over; body: lag samples, each a uint32 of microseconds
};

struct Header {
  uint32_t length;  // of the body
  Kind kind;
  uint8_t flag;
  uint16_t node;
  int64_t ns;
};
static_assert(sizeof(Header) == 16);

// Buffered records, in both directions.
class Records {
 public:
  explicit Records(int socket) : transport_(std::make_unique<Socket>(socket)) {}

  int Fd() const { return transport_->Fd(); }

  void UseMailbox(int memory) { transport_ = std::make_unique<Mailbox>(Fd(), memory); }

  // Returns false once meshemu has closed its end. The body is valid until the next call.
  bool Read(Header& header, const uint8_t*& body) {
    if (!Fill(sizeof header)) return false;
    std::memcpy(&header, &in_[next_], sizeof header);
    if (!Fill(sizeof header + header.length)) return false;
    body = in_.data() + next_ + sizeof header;
    next_ += sizeof header + header.length;
    return true;
  }

  // Queues a record and returns the room for its body.
  uint8_t* Add(const Header& header) {
    size_t at = out_.size();
    out_.resize(at + sizeof header + header.length);
    std::memcpy(&out_[at], &header, sizeof header);
    return out_.data() + at + sizeof header;
  }

  void Flush() {
    transport_->Send(out_);
    out_.clear();
  }

 private:
  bool Fill(size_t want) {
    while (in_.size() - next_ < want) {
      in_.erase(in_.begin(), in_.begin() + next_);
      next_ = 0;
      if (!transport_->Receive(in_)) return false;
    }
    return true;
  }

  std::unique_ptr<Socket> transport_;
  Bytes in_, out_;
  size_t next_ = 0;
};

}  // namespace meshemu
