// Meshemu is a wireless-mesh emulator. Run "meshemu help" for its commands.
package main

import "meshemu/cmd/meshemu/app"

func main() { app.Main() }
