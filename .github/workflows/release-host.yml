# One host's part of release.yml.
name: release host

on:
  workflow_call:
    inputs:
      runner: { type: string, required: true }
      container: { type: string, default: "" }
      name: { type: string, required: true }
      after: { type: string, default: "" }

jobs:
  build:
    runs-on: ${{ inputs.runner }}
    container: ${{ inputs.container }}
    env:
      # Set the repository variable CHAD_RELEASE_URL to serve releases from a fixed folder, which `chad self update` needs.
      RELEASE_URL: ${{ vars.CHAD_RELEASE_URL || format('{0}/{1}/releases/download/{2}', github.server_url, github.repository, github.ref_name) }}
    steps:
      - uses: actions/checkout@v4
      - if: inputs.after != ''
        uses: actions/download-artifact@v4
        with: { name: "release-${{ inputs.after }}", path: release }
      - run: scripts/release release "$RELEASE_URL"
      - uses: actions/upload-artifact@v4
        with: { name: "release-${{ inputs.name }}", path: release, compression-level: 0 }
