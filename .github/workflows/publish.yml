name: Publish

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    permissions:
      contents: write  # for the branch that Colab reads
      pages: read
    env:
      # With this, a missing record stops the build. The site never falls back to the stand-in.
      TENAXLIB_RECORD: observed
      TENAX_REPOSITORY: ${{ github.repository }}
      TENAX_REVISION: ${{ github.sha }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/full
      - uses: actions/cache/restore@v4
        id: records
        with:
          path: ~/.cache/tenaxlib
          key: records-${{ hashFiles('data/sources.csv', 'tenaxlib/datasets/aadorf.py') }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: records-${{ hashFiles('data/sources.csv', 'tenaxlib/datasets/aadorf.py') }}-
      - run: make data
      - name: Keep the downloads, even if some failed, so that the next run needs only the rest
        if: ${{ !cancelled() && steps.records.outcome == 'success' }}
        uses: actions/cache/save@v4
        with:
          path: ~/.cache/tenaxlib
          key: ${{ steps.records.outputs.cache-primary-key }}
      - id: pages
        uses: actions/configure-pages@v6
      - run: make pdf
        env:
          TENAX_SITE: ${{ steps.pages.outputs.base_url }}
      - run: make test-site
      - name: Put the plain notebooks on their own branch, for Colab
        env:
          GIT_INDEX_FILE: ${{ runner.temp }}/notebooks.index
        run: |
          git --work-tree _build/html/_sources/chapters add --all
          git config user.name "github-actions[bot]"
          git config user.email "github-actions[bot]@users.noreply.github.com"
          commit=$(git commit-tree "$(git write-tree)" -m "Notebooks of $GITHUB_SHA")
          git push --force origin "$commit:refs/heads/notebooks"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
