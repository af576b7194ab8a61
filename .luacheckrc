-- The Lua that Wireshark embeds is 5.1, 5.2 or 5.4, by version and platform.
std = "min"

read_globals = {
    "ByteArray", "Dissector", "DissectorTable", "Field", "Proto", "ProtoExpert", "ProtoField", "UInt64",
    "PI_ERROR", "PI_MALFORMED", "base", "expert",
}

-- Each protocol's part follows protocols/dissector.lua in one script, and sees its local `mesh`.
files["protocols/internal"] = { globals = { "mesh" } }
