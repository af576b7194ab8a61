// A PPDU of ns-3.37 works out its rate and its duration from its headers whenever it is asked,
// which is several times at each radio that senses it. Later releases remember the rate themselves.
#pragma once

#include <ns3/dsss-ppdu.h>
#include <ns3/erp-ofdm-ppdu.h>
#include <ns3/ht-ppdu.h>
#include <ns3/vht-ppdu.h>

#include <typeinfo>

namespace meshemu {

using Ppdu = ns3::Ptr<const ns3::WifiPpdu>;

#if NS3_MINOR < 38
template <class Format>
class RememberingPpdu : public Format {
 public:
  explicit RememberingPpdu(const Format& ppdu)
      : Format(ppdu), vector_(ppdu.GetTxVector()), duration_(ppdu.GetTxDuration()) {}

  ns3::Time GetTxDuration() const override { return duration_; }

 private:
  ns3::WifiTxVector DoGetTxVector() const override { return vector_; }

  ns3::WifiTxVector vector_;
  ns3::Time duration_;
};

template <class Format, class... Others>
Ppdu RememberingAs(const Ppdu& ppdu) {
  if (const ns3::WifiPpdu& any = *ppdu; typeid(any) == typeid(Format)) {
    return ns3::Create<RememberingPpdu<Format>>(static_cast<const Format&>(any));
  }
  if constexpr (sizeof...(Others) > 0) return RememberingAs<Others...>(ppdu);
  return ppdu;
}

// Returns a copy that remembers. A PPDU of 802.11ax, whose answers depend on who asks, stays as it
// is.
inline Ppdu Remembering(const Ppdu& ppdu) {
  using namespace ns3;
  return RememberingAs<DsssPpdu, OfdmPpdu, ErpOfdmPpdu, HtPpdu, VhtPpdu>(ppdu);
}
#endif

}  // namespace meshemu
