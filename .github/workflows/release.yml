name: Release

# HACS installs the folder as it is at the tag. So a run by hand commits the version and
# the address first, and tags that. A release that was published otherwise gets its files.
on:
  workflow_dispatch:
    inputs:
      version:
        description: The version, such as 1.2.0 or 1.2.0b1
        required: true
  release:
    types: [published]

permissions:
  contents: write

concurrency: release

jobs:
  release:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Write the version and the address, and build the zip
        env:
          WANTED: ${{ inputs.version || github.event.release.tag_name }}
        run: |
          version=$(scripts/release.py "$WANTED")
          echo "VERSION=$version" >>"$GITHUB_ENV"
          git config user.name "$GITHUB_ACTOR"
          git config user.email "$GITHUB_ACTOR_ID+$GITHUB_ACTOR@users.noreply.github.com"
          git commit --all --allow-empty --message "Release $version"
      - run: scripts/check-install
      - name: Build the wheel
        run: .venv/bin/uv build --python .venv --wheel
      - name: Tag and publish
        if: github.event_name == 'workflow_dispatch'
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh auth setup-git
          git tag "v$VERSION"
          git push --atomic origin "HEAD:$GITHUB_REF" "v$VERSION"
          options=(--verify-tag --generate-notes)
          if [[ $VERSION == *[a-z]* ]]; then options+=(--prerelease); fi
          gh release create "v$VERSION" "${options[@]}" dist/loadflex.zip dist/*.whl
      - name: Attach the files
        if: github.event_name == 'release'
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release upload "$GITHUB_REF_NAME" --clobber dist/loadflex.zip dist/*.whl
