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

  With no file name, each run makes a new file named by the time; No log file keeps only the summary. The console shows the name, and the summary at the end. After a run that failed, the program's exit status is 1. Trials are compared with the model that was emulated or imposed, unless Compare with names a Rendezvous Model.

file_format: 1
