"""The codes about commands, batches, plugins, exports and the service."""

from umlrel.model.codes.declaration import fault, interpretation, omission, remark

CODES = (
    fault("cannot-listen", "The service cannot listen on the given address."),
    fault("cluster-unreachable", "The Dask scheduler cannot be reached, or has no worker."),
    fault(
        "export-differs",
        "An export would not give the figure that umlrel computes, so it is not written.",
    ),
    remark(
        "export-folded",
        "A part that the format cannot express is exported as one element, with its exact figure.",
    ),
    fault("export-limit", "An export would be larger than umlrel writes."),
    remark(
        "export-not-bound",
        "No single case gives the lower bound, so the export holds the worst that was found.",
    ),
    remark(
        "export-one-case", "A scenario has uncertain values, so its chain over time holds one case."
    ),
    remark(
        "export-worst-case", "A scenario has uncertain values, so the export holds its worst case."
    ),
    fault("extra-missing", "A feature needs packages that are not installed."),
    fault("foreign-host", "A request names a host that the service does not answer for."),
    fault("foreign-origin", "A request comes from a page of another site."),
    fault("form-malformed", "A request's form cannot be read."),
    fault("internal", "The service met a fault in umlrel itself."),
    fault("limit-memory", "The work ran out of memory."),
    fault("limit-time", "A request took longer than the service allows."),
    fault("limit-upload", "A request is larger than the service allows."),
    remark("model-skipped", "A file that was only come across is excluded, or has no scenario."),
    interpretation("no-model", "A folder or pattern holds no model."),
    fault(
        "not-installed", "umlrel's own loaders and methods cannot be found, as it is not installed."
    ),
    remark(
        "output-suffix", "The suffix of an output file promises a format that it does not hold."
    ),
    fault("parameters-orphan", "A parameter file lies beside no model that would read it."),
    omission("plugin-broken", "A plugin could not be loaded, or failed on a file.").also("error"),
    fault("plugin-unknown", "No installed plugin has the given name."),
    fault("service-busy", "The service has as many requests waiting as it takes."),
    fault("settings-unreadable", "A settings file cannot be used."),
    fault("token-needed", "The service needs a token, and none or a wrong one was given."),
    fault("unsupported", "The input asks for something that umlrel cannot do."),
    fault("upload-ambiguous", "Several uploaded files could be the model."),
    fault("upload-name", "An uploaded file has a name that cannot be used."),
    fault("upload-no-model", "None of the uploaded files is a model."),
    fault("upload-timeout", "An upload stalled."),
    omission("upload-unused", "A file came with the model, and was not read."),
    fault("usage", "An option or argument cannot be used."),
    fault("worker-crash", "The process that analysed a model crashed."),
    fault("worker-lost", "The process that was to answer a request was lost."),
    fault("worker-memory", "The process that analysed a model ran out of memory."),
    fault("worker-timeout", "A model took longer than --timeout."),
)
