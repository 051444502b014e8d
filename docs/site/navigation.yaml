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
  - docs/combinations
  - docs/models
  - docs/sweeps
  - docs/file-transfer
  - docs/json
  - docs/blocks
  - docs/formats
  - docs/logs
  - docs/topologies
  - docs/recordings
  - docs/theory
  - docs/estimates
  - docs/proofs
  - docs/verdict
  - docs/algorithms
  - docs/plug-ins
  - docs/clocks
  - docs/worst-cases
  - docs/protocols
  - docs/networks
  - docs/discovery
  - docs/jammers
  - docs/radio-link
  - docs/packet-modem
  - docs/over-the-air
  - docs/faults
  - docs/campaigns
  - docs/survey
  - docs/survey-method
  - docs/virtual-usrp
  - docs/site/python
  - docs/site/cpp
Results:
  - docs/study
  - docs/validation
  - docs/performance
Project:
  - docs/architecture
  - docs/decisions
  - docs/development
  - CHANGELOG
  - CONTRIBUTING
