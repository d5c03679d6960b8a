"""xLights: the controller definition, its uploads, and its show folders."""
