-- Wireshark dissector for meshemu's frames, as printed by `meshemu wireshark`.
-- This first part has what all protocols share. Each protocol's own part follows in a block.

---Helpers, and the places where a protocol hooks in.
local mesh = {
    ---Frames of EtherType 0x88b5, by their first byte. The buffer starts with that byte.
    ---@type table<integer, fun(tvb: Tvb, pinfo: Pinfo, tree: TreeItem)>
    subtypes = {},
    ---AODV extensions, by type. A chain of one type comes joined.
    ---@type table<integer, fun(value: Reader, tree: TreeItem)>
    extensions = {},
    ---Tags of data packets, by their first byte, which has been read.
    ---@type table<integer, fun(tag: Reader, tree: TreeItem)>
    tags = {},
}

---Takes big-endian fields off the front of a range. Reading past the end marks the frame malformed.
---@class Reader
---@field range TvbRange
---@field at integer
local Reader = {}
Reader.__index = Reader

---@param range TvbRange
---@return Reader
function mesh.reader(range)
    return setmetatable({ range = range, at = 0 }, Reader)
end

---@return integer bytes that have not been read
function Reader:left()
    return self.range:len() - self.at
end

---@param length integer
---@return TvbRange
function Reader:take(length)
    if length > self:left() then
        error("truncated", 0)
    end
    self.at = self.at + length
    return self.range:range(self.at - length, length)
end

---Shows the next bytes as a field.
---@param tree TreeItem
---@param field ProtoField
---@param length integer
---@return integer? value if the field has at most four bytes
---@return TreeItem item
function Reader:add(tree, field, length)
    local range = self:take(length)
    return length <= 4 and range:uint() or nil, tree:add(field, range)
end

---Declares a protocol's fields. Each is {type, label, further arguments of ProtoField}, and is
---filtered as the protocol's name, a dot and its key, in which "__" stands for a dot.
---@param proto Proto
---@param specs table<string, table>
---@return table<string, ProtoField>
function mesh.fields(proto, specs)
    local keys, fields, list = {}, {}, {}
    for key in pairs(specs) do
        keys[#keys + 1] = key
    end
    table.sort(keys)
    for i, key in ipairs(keys) do
        local spec = specs[key]
        local name = proto.name:lower() .. "." .. key:gsub("__", ".")
        fields[key] = ProtoField[spec[1]](name, spec[2], spec[3], spec[4], spec[5])
        list[i] = fields[key]
    end
    proto.fields = list
    return fields
end

---Shows a packet's identity, and returns it as text: origin/flow/number.
---@param reader Reader
---@param tree TreeItem
---@param id ProtoField of 64 bits
---@return string text
---@return TreeItem item
function mesh.packet_id(reader, tree, id)
    local range = reader:take(8)
    local text = string.format("%d/%d/%.0f", range(0, 2):uint(), range(2, 2):uint(), range(4, 4):uint())
    return text, tree:add(id, range):append_text(" (" .. text .. ")")
end

local frames = Proto("meshemu", "meshemu")
local frame_fields = mesh.fields(frames, {
    subtype = { "uint8", "Subtype" },
    extension = { "uint8", "AODV extension" },
})

---Runs a dissecting function, and marks the frame malformed if that fails.
---@param tree TreeItem
---@param dissect function
---@param ... any its arguments
function mesh.guard(tree, dissect, ...)
    local ok, problem = pcall(dissect, ...)
    if not ok then
        tree:add_expert_info(PI_MALFORMED, PI_ERROR, tostring(problem))
        tree:add(frames, "Malformed: " .. tostring(problem))
    end
end

---@param tvb Tvb
---@param pinfo Pinfo
---@param tree TreeItem
---@return integer bytes dissected
function frames.dissector(tvb, pinfo, tree)
    local dissect = tvb:len() > 0 and mesh.subtypes[tvb(0, 1):uint()]
    if not dissect then
        return 0
    end
    tree:add(frames, tvb(0, 1)):add(frame_fields.subtype, tvb(0, 1))
    mesh.guard(tree, dissect, tvb, pinfo, tree)
    return tvb:len()
end
DissectorTable.get("ethertype"):add(0x88b5, frames)

local udp_ports = DissectorTable.get("udp.port")

-- AODV is left to Wireshark, which shows only the type and length of an extension of ours.
local aodv = udp_ports:get_dissector(654)
local extensions = Proto("meshemu_aodv", "meshemu AODV extensions")

---Returns where the extensions of an AODV message begin.
---@param tvb Tvb
---@return integer
local function extensions_at(tvb)
    if tvb:len() < 4 then
        return tvb:len()
    end
    return ({ 24, 20, 4 + 8 * tvb(3, 1):uint() })[tvb(0, 1):uint()] or tvb:len()
end

---@param tvb Tvb
---@param tree TreeItem
local function dissect_extensions(tvb, tree)
    local reader, values, order = mesh.reader(tvb(extensions_at(tvb))), {}, {}
    while reader:left() > 0 do
        local kind = reader:take(1)
        local value, number = reader:take(reader:take(1):uint()), kind:uint()
        if values[number] then
            values[number] = (values[number]:bytes() .. value:bytes()):tvb("Joined extension")()
        elseif mesh.extensions[number] then
            values[number], order[#order + 1] = value, kind
        end
    end
    local root = #order > 0 and tree:add(extensions, reader.range)
    for _, kind in ipairs(order) do
        mesh.extensions[kind:uint()](mesh.reader(values[kind:uint()]), root:add(frame_fields.extension, kind))
    end
end

---@param tvb Tvb
---@param pinfo Pinfo
---@param tree TreeItem
---@return integer bytes dissected
function extensions.dissector(tvb, pinfo, tree)
    aodv:call(tvb, pinfo, tree)
    if extensions_at(tvb) < tvb:len() then
        mesh.guard(tree, dissect_extensions, tvb, tree)
    end
    return tvb:len()
end
udp_ports:add(654, extensions)

local flow = Proto("meshflow", "meshemu flow")
local flow_fields = mesh.fields(flow, {
    id = { "uint64", "Packet", base.HEX },
    origin = { "uint16", "Origin" },
    flow = { "uint16", "Flow" },
    number = { "uint32", "Number" },
    due = { "uint64", "Due (ns, modulo 2^48)" },
    filling = { "bytes", "Filling" },
})

---@param tvb Tvb
---@param pinfo Pinfo
---@param tree TreeItem
---@return integer bytes dissected
function flow.dissector(tvb, pinfo, tree)
    if tvb:len() < 16 then
        return 0
    end
    local reader, root = mesh.reader(tvb()), tree:add(flow, tvb())
    local text, item = mesh.packet_id(reader, root, flow_fields.id)
    item:add(flow_fields.origin, tvb(0, 2))
    item:add(flow_fields.flow, tvb(2, 2))
    item:add(flow_fields.number, tvb(4, 4))
    reader:add(root, flow_fields.due, 6)
    reader:add(root, flow_fields.filling, reader:left())
    pinfo.cols.protocol, pinfo.cols.info = "FLOW", "Packet " .. text
    return tvb:len()
end
udp_ports:add(19788, flow)
