"""The proof test of the МК10: a known current shows that the protection of a channel would act."""
