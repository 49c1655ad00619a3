"""The MDS series: its verification tables, and the AO-2UI's adjustment."""
