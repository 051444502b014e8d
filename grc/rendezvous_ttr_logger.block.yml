# SPDX-License-Identifier: GPL-3.0-or-later
id: rendezvous_ttr_logger
label: TTR Logger
category: '[Rendezvous]'
flags: [python]

parameters:
- {id: no_log, label: No log file, dtype: bool, default: 'False', hide: "${ 'none' if no_log else 'part' }"}
- {id: path, label: Log file, dtype: file_save, default: '', hide: "${ 'all' if no_log else 'none' if path else 'part' }"}
- {id: overwrite, label: Overwrite, dtype: bool, default: 'False', hide: part}
- {id: model, label: Compare with, dtype: raw, default: None,
   hide: "${ 'part' if model is None else 'none' }"}

asserts:
- ${ model is None or isinstance(model, rendezvous.channel_model) }

inputs:
- {id: events, domain: message}

outputs:
- {id: summary, domain: message, optional: true}

templates:
  imports: |-
    import os
    from gnuradio import rendezvous
  make: |-
    rendezvous.ttr_logger(os.devnull if ${no_log} else ${path}, ${overwrite}, ${model})
    print("Logging trials to", "no file" if ${no_log} else self.${id}.path())
    rendezvous.report_at_exit(self.${id}, __name__ == "__main__")

documentation: |-
  Writes each trial to a JSON Lines log. Read it with gr_rendezvous report.

  events: from both nodes, and from the Channel Emulator or the radios.
  summary: trials, mean_ttr, ettr and verdict of the current segment, as trials end.

  If Log file is empty, each run writes a new file, named after the date and time. With No log file, only the summary is kept. The console shows the file's name at the start, and the summary at the end. If the run fails, the program exits with status 1.

  Trials are compared with the model that was emulated or imposed. To compare them with another model, give the ID of a Rendezvous Model in Compare with.

file_format: 1
