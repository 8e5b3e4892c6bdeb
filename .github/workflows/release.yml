# Builds a release on Linux and macOS, on both CPUs. The hosts run in turn, each adding its chad to one folder, because
# every chad must be stamped with the checksums of the same SDK archives. All logic is in scripts/release.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  x86_64-linux:
    uses: ./.github/workflows/release-host.yml
    with: { runner: ubuntu-24.04, container: "debian:12", name: x86_64-linux }
  aarch64-linux:
    needs: x86_64-linux
    uses: ./.github/workflows/release-host.yml
    with: { runner: ubuntu-24.04-arm, container: "debian:12", name: aarch64-linux, after: x86_64-linux }
  aarch64-macos:
    needs: aarch64-linux
    uses: ./.github/workflows/release-host.yml
    with: { runner: macos-15, name: aarch64-macos, after: aarch64-linux }
  x86_64-macos:
    needs: aarch64-macos
    uses: ./.github/workflows/release-host.yml
    with: { runner: macos-15-intel, name: x86_64-macos, after: aarch64-macos }

  draft:
    needs: x86_64-macos
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { name: release-x86_64-macos, path: release }
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes release/*
        env:
          GH_TOKEN: ${{ github.token }}
