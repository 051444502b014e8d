# SPDX-License-Identifier: GPL-3.0-or-later
# The site's navigation bar. A page that is not listed here fails scripts/docs.
Guides:
  - docs/install
  - docs/guides/tutorial
  - docs/guides/band-to-policy
  - docs/guides/ble
  - docs/guides/two-usrps
  - docs/guides/comparison
  - docs/guides/crowds
  - docs/guides/flowgraph
  - docs/guides/bytes
  - docs/guides/ci
  - docs/api
Reference:
  - docs/glossary
  - docs/command-line
  - docs/blocks
  - docs/formats
  - docs/theory
  - docs/algorithms
  - docs/protocols
  - docs/networks
  - docs/radio-link
  - docs/packet-modem
  - docs/over-the-air
  - docs/campaigns
  - docs/survey
  - docs/virtual-usrp
  - docs/site/python
  - docs/site/cpp
Results:
  - docs/study
  - docs/validation
  - docs/performance
Project:
  - docs/architecture
  - CHANGELOG
  - CONTRIBUTING
