"""The MDS AO-2UI's own pages."""
