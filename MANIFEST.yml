title: gr-rendezvous
version: 1.3.0
brief: Blind multichannel rendezvous, predicted and measured in loopback or on USRPs
tags:
  - rendezvous
  - cognitive radio
  - frequency hopping
  - usrp
author:
  - The gr-rendezvous maintainers
copyright_owner:
  - The gr-rendezvous maintainers
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
description: |-
  Two radios with no control channel hop until they hear each other. gr-rendezvous picks the
  hopping policy, runs it with a real beacon and detector, and compares the measured time to
  rendezvous with the analytic distribution. It ships a virtual USRP for rehearsing hardware
  flowgraphs, and has been tested on that only.
file_format: 1
