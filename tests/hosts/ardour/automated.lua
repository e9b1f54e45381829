-- Saves a session with Gain set, and a step in Pitch's automation.
dofile(arg[3])
local rate, gain_travel, step_sample, travel = tonumber(arg[2]), tonumber(arg[4]), tonumber(arg[5]), tonumber(arg[6])

assert(ARDOUR.LuaAPI.set_processor_param(insert, (find("Gain")), gain_travel))
local index, id = find("Pitch")
local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
for _, point in ipairs({ { 0, 0.5 }, { step_sample - 100, 0.5 }, { step_sample, travel }, { 10 * rate, travel } }) do
  points:add(Temporal.timepos_t(point[1]), point[2], false, false)
end
local lane = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, id)
insert:to_automatable():automation_control(lane, false):set_automation_state(ARDOUR.AutoState.Play)

save()
