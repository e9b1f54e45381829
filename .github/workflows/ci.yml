# Tests and bundles on the three systems, and keeps the archive of each.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        # The macOS runner has an ARM processor, so it covers NEON.
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { os: macos-latest, target: universal-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      # Tests compare the pages that they write with those checked out.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --no-self-update && rustup default stable
      - uses: Swatinem/rust-cache@v2
      - if: runner.os == 'Linux'
        uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Lint and test
        if: runner.os == 'Linux'
        run: .ci/run
      - name: Test
        if: runner.os != 'Linux'
        run: cargo xtask test --locked
      - run: cargo xtask dist --target ${{ matrix.target }}
      - name: Check both processors, the property lists and the signatures
        if: runner.os == 'macOS'
        run: |
          for bundle in target/universal-apple-darwin/bundled/Sassafras.{vst3,clap}; do
            lipo "$bundle/Contents/MacOS/Sassafras" -verify_arch arm64 x86_64
            plutil -lint "$bundle/Contents/Info.plist"
            codesign --verify --strict "$bundle"
          done
      - run: cargo xtask install && cargo xtask uninstall
      - uses: actions/upload-artifact@v4
        with:
          name: sassafras-${{ matrix.target }}
          path: target/dist/sassafras*
          if-no-files-found: error
