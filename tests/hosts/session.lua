-- Saves an Ardour session with Sassafras on a stereo track, Gain set, and a step in Pitch's automation.
local folder, rate, gain_travel = arg[1], tonumber(arg[2]), tonumber(arg[3])
local step_sample, travel = tonumber(arg[4]), tonumber(arg[5])

AudioEngine:set_backend("None (Dummy)", "", "")
assert(create_session(folder, "song", rate), "cannot create the session")
local order, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
local track = Session:new_audio_track(2, 2, nil, 1, "Voice", order, normal, true):front()
local insert = ARDOUR.LuaAPI.new_plugin(Session, "Sassafras", ARDOUR.PluginType.VST3, "")
assert(not insert:isnil(), "Ardour does not find the plugin")
assert(track:add_processor_by_index(insert, 0, nil, true) == 0, "cannot insert the plugin")

local plugin = insert:to_insert():plugin(0)
local function find(name)
  for index = 0, plugin:parameter_count() - 1 do
    local id = plugin:nth_parameter(index, false)
    if plugin:parameter_label(id) == name then return index, id end
  end
  error("there is no parameter " .. name)
end

assert(ARDOUR.LuaAPI.set_processor_param(insert, (find("Gain")), gain_travel))
local index, id = find("Pitch")
local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
for _, point in ipairs({ { 0, 0.5 }, { step_sample - 100, 0.5 }, { step_sample, travel }, { 10 * rate, travel } }) do
  points:add(Temporal.timepos_t(point[1]), point[2], false, false)
end
local lane = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, id)
insert:to_automatable():automation_control(lane, false):set_automation_state(ARDOUR.AutoState.Play)

-- A value reaches the plugin, and so its state, only with a block.
sleep(1)
assert(Session:save_state("", false, false, false, false, false) == 0, "cannot save the session")
close_session()
