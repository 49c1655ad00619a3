"""Runs the project as a Windows program on Debian, under Wine. These scripts are not part of the installed program."""
