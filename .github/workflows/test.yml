name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11" }
          - { os: ubuntu-latest, python: "3.13" }
          - os: macos-latest
            python: "3.13"
            browser: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome
          - os: windows-latest
            python: "3.13"
            browser: C:/Program Files/Google/Chrome/Application/chrome.exe
    env:
      REKNIT_BROWSER: ${{ matrix.browser }}
      PYTHONUTF8: 1 # The tests read their files without naming an encoding.
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Windows'
        run: choco install make --no-progress
      # Each runner has Chrome, and sets CI, under which the tests in a browser may not be skipped.
      - run: make test
        shell: bash
