-- Opens a session and plays it several times from its start, in real time. Each pass of the track is recorded to a file.
local folder, passes, seconds = arg[1], tonumber(arg[2]), tonumber(arg[3])

AudioEngine:set_backend("None (Dummy)", "", "")
AudioEngine:set_device_name("Silence")
assert(load_session(folder, "song"), "cannot open the session")
local order, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
local take = Session:new_audio_track(1, 2, nil, 1, "Take", order, normal, false):front()
assert(Session:route_by_name("Voice"):output():audio(0):connect(take:input():audio(0):name()) == 0)
-- The takes stay out of a bounce.
take:mute_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
take:rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)

for pass = 1, passes do
  Session:request_locate(0, false, ARDOUR.LocateTransportDisposition.MustStop, ARDOUR.TransportRequestSource.TRS_UI)
  -- Each pause has another length, so that no two passes begin on the same hop by chance.
  sleep(0.6 + 0.07 * pass)
  Session:maybe_enable_record()
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  repeat sleep(0.05) until Session:transport_sample() > seconds * Session:nominal_sample_rate()
  Session:request_stop(false, true, ARDOUR.TransportRequestSource.TRS_UI)
  repeat sleep(0.2) until not Session:transport_rolling()
end
sleep(1)
assert(Session:save_state("", false, false, false, false, false) == 0, "cannot save the takes")
take = nil
collectgarbage()
close_session()
