# One abi3 wheel for each system serves Python 3.11 and later, so users need no Rust.
name: wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
          - { os: macos-latest, target: universal2-apple-darwin }
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # On Windows this is also the Python that goes into the bundle.
          python-version: ${{ runner.os == 'Windows' && '3.12' || '3.11' }}
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --out dist
          manylinux: auto
      - name: Test the wheel
        shell: bash
        run: |
          python -m pip install "$(ls dist/*.whl)[test]"
          python -m cession demo
          python -m pytest tests/capital
      - name: Build the bundle, and run the checks that run under Wine
        if: runner.os == 'Windows'
        shell: bash
        run: |
          python run.py bundle "$pythonLocation" dist/*.whl --out dist
          CESSION_BUNDLE="$(ls dist/*.zip)" python -m pytest @tests/windows/checks.txt
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.target }}
          path: dist
