-- Saves the session as it has been set up.
save()
