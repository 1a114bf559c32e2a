"""StarUML. `mdj` reads its own project files, and `xmi` what its XMI extension exports."""
