"""Files in and out: our own formats, other tools' answers, and exports for other tools."""
