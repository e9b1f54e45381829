-- Saves a session with the plugin at its defaults.
dofile(arg[3])
save()
