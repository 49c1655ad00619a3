"""RNet, the binary protocol of КонтрАвт: one typed register per request, and no error reply."""
