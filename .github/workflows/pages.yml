name: Publish the website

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
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python -m pip install --constraint constraints.txt ".[book]"
      - run: jupyter-book build . --warningiserror --nitpick --keep-going --quiet
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      # Colab opens notebooks only from a branch, so the copies with its install cell go to one.
      - name: Replace the colab branch with the published notebooks
        run: |
          git config user.name "$GITHUB_ACTOR"
          git config user.email "$GITHUB_ACTOR@users.noreply.github.com"
          export GIT_INDEX_FILE="$RUNNER_TEMP/colab-index"
          git --work-tree=_build/html/_sources add --force notebooks
          commit=$(git commit-tree "$(git write-tree)" -m "Notebooks of $GITHUB_SHA")
          git push --force origin "$commit:refs/heads/colab"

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
