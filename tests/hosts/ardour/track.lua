-- Makes an Ardour session with Sassafras on a stereo track, whose inputs play sines of 397 and 500 Hz.
local folder, rate = arg[1], tonumber(arg[2])

AudioEngine:set_backend("None (Dummy)", "", "")
AudioEngine:set_device_name("Sine Wave 1K, 1/3 Oct")
assert(create_session(folder, "song", rate), "cannot create the session")
local order, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
track = Session:new_audio_track(2, 2, nil, 1, "Voice", order, normal, true):front()
insert = ARDOUR.LuaAPI.new_plugin(Session, "Sassafras", ARDOUR.PluginType.VST3, "")
assert(not insert:isnil(), "Ardour does not find the plugin")
assert(track:add_processor_by_index(insert, 0, nil, true) == 0, "cannot insert the plugin")

plugin = insert:to_insert():plugin(0)
function find(name)
  for index = 0, plugin:parameter_count() - 1 do
    local id = plugin:nth_parameter(index, false)
    if plugin:parameter_label(id) == name then return index, id end
  end
  error("there is no parameter " .. name)
end

function save()
  -- A value reaches the plugin, and so its state, only with a block.
  sleep(1)
  assert(Session:save_state("", false, false, false, false, false) == 0, "cannot save the session")
  -- What belongs to the session must not outlive it.
  track, insert, plugin = nil, nil, nil
  collectgarbage()
  close_session()
end
