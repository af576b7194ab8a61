// How bytes pass between meshemu and the bridge: over a socket, or in lockstep through shared
// memory.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdint>
#include <system_error>
#include <vector>

namespace meshemu {

using Bytes = std::vector<uint8_t>;

[[noreturn]] inline void Fail(const char* what) {
  throw std::system_error(errno, std::generic_category(), what);
}

class Socket {
 public:
  explicit Socket(int fd) : fd_(fd) {}
  virtual ~Socket() = default;

  int Fd() const { return fd_; }

  // Waits for bytes and appends them, or returns false once meshemu has closed its end.
  virtual bool Receive(Bytes& in) { return ReadSome(in, 1 << 16); }

  virtual void Send(const Bytes& out) {
    for (size_t done = 0; done < out.size();) {
      ssize_t n = write(fd_, out.data() + done, out.size() - done);
      if (n < 0 && errno != EINTR) Fail("writing to meshemu");
      if (n > 0) done += n;
    }
  }

 protected:
  bool ReadSome(Bytes& in, size_t most) {
    size_t had = in.size();
    in.resize(had + most);
    ssize_t n;
    do {
      n = read(fd_, in.data() + had, most);
    } while (n < 0 && errno == EINTR);
    in.resize(had + std::max<ssize_t>(n, 0));
    return n > 0;
  }

 private:
  int fd_;
};

// The other half of channel/ns3/mailbox.go, which describes the protocol.
class Mailbox : public Socket {
 public:
  Mailbox(int socket, int memory) : Socket(socket) {
    void* boxes = mmap(nullptr, 2 * sizeof(Box), PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
    if (boxes == MAP_FAILED) Fail("mapping the mailbox");
    in_ = static_cast<Box*>(boxes);
    out_ = in_ + 1;
  }

  bool Receive(Bytes& in) override {
    if (!Spin()) {
      in_->asleep = 1;
      Bytes bell;
      bool bellComes = in_->length == 0 || in_->asleep.exchange(0) == 0;
      if (bellComes && !ReadSome(bell, 1)) return false;
    }
    size_t length = in_->length.exchange(0);
    if (length <= sizeof in_->data) {
      in.insert(in.end(), in_->data, in_->data + length);
      return true;
    }
    for (size_t whole = in.size() + length; in.size() < whole;) {
      if (!ReadSome(in, std::min<size_t>(whole - in.size(), 1 << 16))) return false;
    }
    return true;
  }

  void Send(const Bytes& out) override {
    bool fits = out.size() <= sizeof out_->data;
    if (fits) std::copy(out.begin(), out.end(), out_->data);
    out_->length = out.size();
    if (out_->asleep.exchange(0) == 1) Socket::Send({0});
    if (!fits) Socket::Send(out);
  }

 private:
  struct Box {
    std::atomic<uint32_t> length, asleep, spinNs;
    uint8_t data[(1 << 16) - 12];
  };

  bool Spin() const {
    using Clock = std::chrono::steady_clock;
    auto until = Clock::now() + std::chrono::nanoseconds(in_->spinNs.load());
    while (in_->length == 0) {
      if (Clock::now() >= until) return false;
    }
    return true;
  }

  Box *in_, *out_;
};

}  // namespace meshemu
