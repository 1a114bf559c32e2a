"""The codes of `estimate`, once the data is read."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    interpretation(
        "callee-unknown",
        "A failed client span does not tell whom it called, so its caller is blamed.",
    ),
    assumption(
        "calls-unseen", "A call always failed its caller, so no trace shows what would follow it."
    ),
    omission(
        "drawing-flatters", "With its estimated values, a drawing fails less than the traces."
    ),
    omission("proxy-mixes-calls", "An operation passes on the calls of several sites by chance."),
    omission("drift-never-ran", "Something is drawn, but ran less often than that, or never."),
    omission("drift-not-drawn", "Something ran that is not drawn, or more often than it is drawn."),
    assumption("entries-inferred", "The services at which requests arrive were not named."),
    omission("estimate-unwritten", "Something was measured, but the model will not use it."),
    assumption("failures-fatal", "No trace shows what a caller does when a certain call fails."),
    remark(
        "hosts-counted-twice", "A measured value includes host failures that the model has too."
    ),
    fault("limit-services", "The traces name too many services."),
    fault("limit-trace", "One trace has too many spans."),
    omission(
        "match-ambiguous", "A service's name fits several components, so it is given to none."
    ),
    assumption(
        "match-by-components",
        "A request is paired with a scenario of another name, as both use the same components.",
    ),
    interpretation("names-merged", "A service has too many operations or peers to keep apart."),
    fault("no-data", "The files hold no span and no test."),
    remark("no-failures", "Nothing failed, which may also mean that failures are not recorded."),
    fault("no-requests", "The traces hold only the insides of requests."),
    remark("operations-differ", "Some operations of a service fail more often than its others."),
    remark("outages", "Most failures came in a few bursts, so the intervals may be too narrow."),
    remark("prediction-missing", "A scenario cannot be analysed, so its fit is not checked."),
    interpretation(
        "prediction-off", "A fit to the earlier half of the traces does not predict the later half."
    ),
    remark("prediction-untested", "There is too little data to keep a half aside for the check."),
    omission("profile-unfitted", "The traces do not determine a branch or a loop of the model."),
    interpretation("roots-elsewhere", "Some traces begin at a service that is no entry."),
    assumption("sampling", "Which traces were kept, as far as the spans do not record it."),
    assumption("service-silent", "A service leaves no spans, so its callers' spans speak for it."),
    omission("spans-circular", "Some spans are their own ancestors, and are left out."),
    remark("spans-duplicated", "Some spans were in the data more than once."),
    interpretation("spans-orphaned", "Some spans name a parent that is not in the data."),
    fault("spool-failed", "There is no room for the temporary file that holds the spans."),
    omission("status-missing", "The data does not say whether a service's executions failed."),
    omission("tests-apart", "Test reports were given beside traces, and give no value."),
    assumption("values-from-tests", "Tests stand for real use, which they need not resemble."),
)
