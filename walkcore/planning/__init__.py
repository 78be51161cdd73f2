"""From a question to its answer, through the cache. The app and the API both come here."""
