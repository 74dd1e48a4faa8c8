# Without make, run `python ci/tasks.py TASK`.
PYTHON ?= python3

.PHONY: reproduce test lab refresh benchmark setup
reproduce test lab refresh benchmark setup:
	@$(PYTHON) ci/tasks.py $@ $(ARGS)
