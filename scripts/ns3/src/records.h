// The records that pass between meshemu and the bridge. channel/ns3/record.go is the other half.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <system_error>
#include <vector>

namespace meshemu {

enum class Kind : uint8_t {
  // To the bridge.
  kConfig = 1,  // body: the text that Config reads
  kSend,        // body: an Ethernet frame
  kPower,       // flag: on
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

[[noreturn]] inline void Fail(const char* what) {
  throw std::system_error(errno, std::generic_category(), what);
}

// Buffered records over a stream socket.
class Records {
 public:
  explicit Records(int fd) : fd_(fd), in_(1 << 16) {}

  int Fd() const { return fd_; }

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
    for (size_t done = 0; done < out_.size();) {
      ssize_t n = write(fd_, out_.data() + done, out_.size() - done);
      if (n < 0 && errno != EINTR) Fail("writing to meshemu");
      if (n > 0) done += n;
    }
    out_.clear();
  }

 private:
  bool Fill(size_t want) {
    if (filled_ - next_ >= want) return true;
    std::memmove(in_.data(), in_.data() + next_, filled_ - next_);
    filled_ -= next_;
    next_ = 0;
    if (in_.size() < want) in_.resize(want);
    while (filled_ < want) {
      ssize_t n = read(fd_, in_.data() + filled_, in_.size() - filled_);
      if (n == 0 || (n < 0 && errno != EINTR)) return false;
      if (n > 0) filled_ += n;
    }
    return true;
  }

  int fd_;
  std::vector<uint8_t> in_, out_;
  size_t next_ = 0, filled_ = 0;
};

}  // namespace meshemu
