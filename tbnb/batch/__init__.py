"""The command line, the papermill runner, scenario files and the site."""
