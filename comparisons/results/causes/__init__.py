"""Why results do not pass: a slip in how they are read, or a datum that is off."""
