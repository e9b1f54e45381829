-- Saves the session in 3/4.
local map = Temporal.TempoMap.write_copy()
map:set_meter(Temporal.Meter(3, 4), Temporal.timepos_t(0))
Temporal.TempoMap.update(map)
map = nil
save()
