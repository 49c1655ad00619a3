"""КонтрАвт MDS AO-2UI and AO-2UI/D: two analogue outputs."""
