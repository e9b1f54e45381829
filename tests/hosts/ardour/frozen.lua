-- Saves a session in which the track's input has been frozen, and is no longer heard.
local monitoring, none = track:monitoring_control(), PBD.GroupControlDisposition.NoGroup
monitoring:set_value(ARDOUR.MonitorChoice.MonitorInput, none)
sleep(1)
set("Freeze", 1)
sleep(2)
monitoring:set_value(ARDOUR.MonitorChoice.MonitorDisk, none)
save()
