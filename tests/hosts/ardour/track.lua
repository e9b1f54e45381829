-- Makes an Ardour session with Sassafras on a track or a bus that is named Voice. The inputs play sines of 397 and 500 Hz.
-- `setup` is the Setup of session.py.
local order, normal, audio = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, ARDOUR.DataType("audio")

AudioEngine:set_backend("None (Dummy)", "", "")
AudioEngine:set_device_name("Sine Wave 1K, 1/3 Oct")
assert(create_session(setup.folder, "song", setup.rate), "cannot create the session")

local function new_track(name, channels)
  return Session:new_audio_track(channels, 2, nil, 1, name, order, normal, true):front()
end

-- Sends a track, with its channels as they are, to some inputs and nowhere else.
local function feed(source, inputs)
  source:set_strict_io(true)
  -- Ardour connects a track to the master on another thread, and again when its outputs change.
  sleep(0.5)
  source:output():disconnect_all(nil)
  source:panner_shell():set_bypassed(true)
  for index = 0, source:n_inputs():n_audio() - 1 do
    assert(source:output():audio(index):connect(inputs:audio(index):name()) == 0, "cannot connect " .. source:name())
  end
end

local first_channels = setup.first_channels or setup.channels
if setup.is_bus then
  track = Session:new_audio_route(first_channels, 2, nil, 1, "Voice", ARDOUR.PresentationInfo.Flag.AudioBus, order):front()
else
  track = new_track("Voice", first_channels)
end
track:set_strict_io(setup.is_strict)
insert = ARDOUR.LuaAPI.new_plugin(Session, "Sassafras", ARDOUR.PluginType.VST3, "")
assert(not insert:isnil(), "Ardour does not find the plugin")
assert(track:add_processor_by_index(insert, 0, nil, true) == 0, "cannot insert the plugin")

if first_channels ~= setup.channels then
  -- The plugin plays with the old channels first.
  sleep(0.5)
  local input = track:input()
  for _ = first_channels, setup.channels - 1 do assert(input:add_port("", nil, audio) == 0, "cannot add an input") end
  for last = first_channels - 1, setup.channels, -1 do assert(input:remove_port(input:audio(last), nil) == 0) end
end
if setup.instances > 1 then
  local channels = ARDOUR.ChanCount(audio, setup.channels)
  assert(track:customize_plugin_insert(insert, setup.instances, channels, channels), "cannot add an instance")
  for instance = 1, setup.instances - 1 do
    local pins = ARDOUR.ChanMapping()
    for pin = 0, 1 do pins:set(audio, pin, 2 * instance + pin) end
    insert:to_insert():set_input_map(instance, pins)
    insert:to_insert():set_output_map(instance, pins)
  end
end
if setup.is_bus then feed(new_track("Clip", setup.channels), track:input()) end
if setup.has_sidechain then
  assert(track:add_sidechain(insert), "cannot add the sidechain")
  feed(new_track("Side", 1), insert:to_insert():sidechain_input())
end

local function find(name)
  local plugin = insert:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    local id = plugin:nth_parameter(index, false)
    if plugin:parameter_label(id) == name then return index, id end
  end
  error("there is no parameter " .. name)
end

function set(name, value)
  assert(ARDOUR.LuaAPI.set_processor_param(insert, (find(name)), value))
end

for name, value in pairs(setup.values) do set(name, value) end
for name, lane in pairs(setup.lanes) do
  local index, id = find(name)
  local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
  for _, point in ipairs(lane) do points:add(Temporal.timepos_t(point[1]), point[2], false, false) end
  local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, id)
  insert:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Play)
end

function save()
  -- A value reaches the plugin, and so its state, only with a block.
  sleep(1)
  assert(Session:save_state("", false, false, false, false, false) == 0, "cannot save the session")
  -- What belongs to the session must not outlive it.
  track, insert = nil, nil
  collectgarbage()
  close_session()
end
