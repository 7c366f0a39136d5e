# Publishes the book. In the repository's settings, set Pages to deploy from GitHub Actions.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency: pages

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Link the site to this repository, to Binder and to the PDF
        run: |
          grep -q '^repository:' _config.yml || cat >> _config.yml <<EOF
          repository: {url: "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY", branch: main}
          EOF
          echo 'html: {extra_footer: <a href="slate.pdf">The book as a PDF</a>}' >> _config.yml
      - name: Install TeX
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends \
            texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-texgyre
      - run: make book pdf
      - name: Offer the PDF on the site
        run: cp _build/slate.pdf _build/html/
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
