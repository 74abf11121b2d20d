# The hooks use the tools in .venv, which `packaging/start --setup test,lint` installs.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: lint
        name: types and import rules
        entry: .ci/lint
        language: system
        pass_filenames: false
        stages: [pre-push]
