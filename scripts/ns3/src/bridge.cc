// The bridge: ns-3's WiFi, with no stack above it.

#include "serve.h"

int main() { meshemu::Main(nullptr); }
