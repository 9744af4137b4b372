"""Who gets through on each route, in each state of the round. Everyone else must be turned away.

A laboratory's workspace has its table in laboratory/test_privacy.py.

The objects in a route belong to `lab`: its submission, its draft, its institution, its invitation and its
token. `lab` has a late result in the open round, and a shipment from `provider` is on its way to it.
Once the round is closed, `lab` has a correction waiting; once it is published, a failure, a corrective
action and an appeal. `rival` is another participant;
`outsider` is a laboratory outside the round. The coordinator, the expert
and the administrator work at no participant.
"""

STATES = ("draft", "open", "closed", "published")

LABS = {"provider", "lab", "rival"}
OVERSEERS = {"coordinator", "expert"}
IN_ROUND = LABS | OVERSEERS
SIGNED_IN = IN_ROUND | {"outsider", "administrator"}
ANYONE = SIGNED_IN | {"anonymous"}


def always(roles):
    return dict.fromkeys(STATES, roles)


def when(states, roles):
    return dict.fromkeys(states.split(), roles)


PLANNING = when("draft open", {"coordinator"})
MANAGING = always({"lab", "administrator"})
STARTING = always(OVERSEERS)
SUBMITTING = when("open", {"lab"})
WHO_SUBMITTED = when("open closed published", {"lab", *OVERSEERS})
FIGURES = {"open": {"lab"}} | when("closed published", {"lab", *OVERSEERS})
EVALUATION = {"closed": OVERSEERS, "published": IN_ROUND}
KEY = when("closed published", OVERSEERS)
STEP_1 = when("draft open closed", {"provider", *OVERSEERS}) | {"published": IN_ROUND}
NOMINATING = always({"expert"})
IN_REVIEW = when("closed published", IN_ROUND)
DECIDING = when("closed published", {"expert"})
CORRECTING = {"closed": {"lab", *OVERSEERS}, "published": OVERSEERS}
PROPOSER = {"closed": {"lab"}, "published": {"coordinator"}}
CASE = when("published", {"lab", *OVERSEERS})
ANSWERING = when("published", {"lab"})
JUDGING = when("published", {"expert"})
HISTORY = always({"lab", "expert"})
SENDING = when("open", {"coordinator", *LABS})

PAGES = {
    "health": always(ANYONE),
    "account_login": always(ANYONE),
    "account_logout": always(ANYONE),
    "account_inactive": always(ANYONE),
    "account_change_password": always(SIGNED_IN),
    **{
        f"account_reset_password{step}": always(ANYONE)
        for step in ("", "_done", "_from_key", "_from_key_done")
    },
    "mfa_authenticate": always(ANYONE),  # It leads to the sign-in.
    **dict.fromkeys(["mfa_index", "account_reauthenticate", "mfa_reauthenticate"], always(SIGNED_IN)),
    **dict.fromkeys(["mfa_activate_totp", "mfa_generate_recovery_codes"], always(SIGNED_IN)),
    **dict.fromkeys(["mfa_deactivate_totp", "mfa_view_recovery_codes"], always({"lab"})),
    "join": always(ANYONE),
    "account": always(SIGNED_IN),
    "revoke-token": always({"lab"}),
    "network": always(SIGNED_IN),
    "network-events": always(SIGNED_IN),
    "add-institution": always({"administrator"}),
    "import-network": always(SIGNED_IN),  # Each of them manages an institution.
    "confirm-network-import": always({"administrator"}),
    "institution": always(SIGNED_IN),
    "edit-institution": MANAGING,
    "add-tunnel": MANAGING,
    "invite": MANAGING,
    "edit-tunnel": MANAGING,
    "edit-person": MANAGING,
    "withdraw-invitation": MANAGING,
    "consent": always({"lab"}),
    "home": always(SIGNED_IN),
    "start": STARTING,
    "import": STARTING,
    "confirm-import": always({"coordinator"}),
    "round": always(IN_ROUND),
    "events": always(IN_ROUND),
    "delete": when("draft", OVERSEERS),
    "open": when("draft", {"coordinator"}),
    "close": when("open", OVERSEERS),
    "cancel-round": always({"expert"}),
    "deputy": NOMINATING,
    "map-again": {},  # This round was not imported. See rounds/test_remapping.py.
    **dict.fromkeys(["skip", "withdraw", "rejoin"], when("open", LABS)),
    "replace-anemometer": when("open", OVERSEERS),
    "publish": when("closed", {"coordinator"}),
    "nominate": NOMINATING,
    "plan": always(IN_ROUND),
    "edit-plan": PLANNING,
    "copy-plan": when("draft", OVERSEERS),
    "accept": when("draft open", LABS),
    "add-participants": PLANNING,
    "edit-participant": PLANNING,
    "remove-participant": PLANNING,
    "add-anemometer": PLANNING,
    "import-anemometers": PLANNING,
    "confirm-anemometers": PLANNING,
    "edit-anemometer": PLANNING,
    "remove-anemometer": PLANNING,
    "add-manual": PLANNING,
    "remove-manual": PLANNING,
    "circulation": always(IN_ROUND),
    "send": SENDING,
    "receive": when("open closed published", {"coordinator", *LABS}),
    "cancel-shipment": when("open", {"coordinator", "provider"}),
    "cancel-consignment": when("open", {"coordinator", "provider"}),
    "correct-arrival": when("open closed published", {"coordinator", "lab"}),
    "edit-customs": when("draft open", {"coordinator", "provider"}),
    "schedule": always(IN_ROUND),
    "edit-schedule": PLANNING,
    "decide-late-results": when("open", OVERSEERS),
    "decide-step-1": when("open", {"provider"}),
    "integrity": STEP_1,
    "decide-integrity": when("open", {"provider"}),
    "submissions": always(IN_ROUND),
    "submission": WHO_SUBMITTED,
    "attach": SUBMITTING,
    "decide-late": when("open", {"coordinator"}),
    "enter": SUBMITTING,
    "confirm": SUBMITTING,
    "results": EVALUATION,
    "deviations": EVALUATION,
    "why": EVALUATION,
    "firmness": EVALUATION,
    "estimators": EVALUATION,
    "diagnosis": EVALUATION,
    "review": IN_REVIEW,
    "confirm-data": when("closed", LABS),
    "correct": CORRECTING,
    "confirm-correction": when("closed", {"lab"}),
    "exclude": {"closed": IN_ROUND, "published": OVERSEERS},
    "decide-change": DECIDING,
    "withdraw-change": PROPOSER,
    "decide": DECIDING,
    "reports": EVALUATION,
    "amend": when("published", {"coordinator"}),
    "withdraw-report": JUDGING,
    "case": CASE,
    "appeal": ANSWERING,
    "decide-appeal": JUDGING,
    "respond": ANSWERING,
    "reevaluate": JUDGING,
    "ask-for-follow-up": JUDGING,
    "enter-follow-up": ANSWERING,
    "confirm-follow-up": ANSWERING,
    "standing": always(SIGNED_IN),
    "standing-of": HISTORY,
}

API = {
    "GET schema": always(ANYONE),
    "GET docs": always(ANYONE),
    "GET me": always(SIGNED_IN),
    "GET institutions": always(SIGNED_IN),
    "POST institutions": always({"administrator"}),
    "GET institution": always(SIGNED_IN),
    "PATCH institution": MANAGING,
    "GET tunnels": always(SIGNED_IN),
    "POST tunnels": MANAGING,
    "GET tunnel": always(SIGNED_IN),
    "PATCH tunnel": MANAGING,
    "GET people": always(SIGNED_IN),
    "PATCH person": MANAGING,
    "GET invitations": always(SIGNED_IN),
    "POST invitations": MANAGING,
    "DELETE invitation": MANAGING,
    "POST consent": always({"lab"}),
    "POST join": always(ANYONE),
    "POST import-network": always(SIGNED_IN),
    "GET network-template": always(SIGNED_IN),
    "GET tokens": always(SIGNED_IN),
    "POST tokens": always(SIGNED_IN),
    "DELETE token": always({"lab"}),
    "GET events": always(SIGNED_IN),
    "GET rounds": always(SIGNED_IN),
    "POST rounds": STARTING,
    "POST import": STARTING,
    "POST import-preview": STARTING,
    "GET round": always(IN_ROUND),
    "PATCH round": PLANNING,
    "DELETE round": when("draft", OVERSEERS),
    "POST nominate": NOMINATING,
    "POST copy-plan": when("draft", OVERSEERS),
    "POST accept": when("draft open", LABS),
    "POST open": when("draft", {"coordinator"}),
    "POST close": when("open", OVERSEERS),
    "POST cancel-round": always({"expert"}),
    "POST deputy": NOMINATING,
    "POST map-again": {},
    "GET skips": always(IN_ROUND),
    "GET withdrawals": always(IN_ROUND),
    **dict.fromkeys(["POST skips", "POST withdraw", "POST rejoin"], when("open", LABS)),
    "POST replace-anemometer": when("open", OVERSEERS),
    "POST publish": when("closed", {"coordinator"}),
    "GET round-events": always(IN_ROUND),
    "GET participants": always(IN_ROUND),
    "POST participants": PLANNING,
    "PATCH participant": PLANNING,
    "DELETE participant": PLANNING,
    "GET anemometers": always(IN_ROUND),
    "POST anemometers": PLANNING,
    "POST import-anemometers": PLANNING,
    "GET anemometers-template": PLANNING,
    "GET anemometer": always(IN_ROUND),
    "PATCH anemometer": PLANNING,
    "DELETE anemometer": PLANNING,
    "POST manuals": PLANNING,
    "GET manual": always(IN_ROUND),
    "DELETE manual": PLANNING,
    "GET template": always(IN_ROUND),
    "GET amendments": always(IN_ROUND),
    "GET circulation": always(IN_ROUND),
    "GET shipments": always(IN_ROUND),
    "POST shipments": SENDING,
    "POST receive": when("open closed published", {"coordinator", "lab"}),
    "POST cancel-shipment": when("open", {"coordinator", "provider"}),
    "POST correct-arrival": when("open closed published", {"coordinator", "lab"}),
    "GET consignments": always(IN_ROUND),
    "POST consignments": SENDING,
    "POST receive-consignment": when("open closed published", {"coordinator", "lab"}),
    "POST cancel-consignment": when("open", {"coordinator", "provider"}),
    "GET packing-list-pdf": when("open closed published", {"provider", "lab", *OVERSEERS}),
    "GET invoice-pdf": when("open closed published", {"provider", "lab", *OVERSEERS}),
    "GET next-packing-list-pdf": SENDING,
    "GET next-invoice-pdf": SENDING,
    "GET customs": always(IN_ROUND),
    "POST customs": when("draft open", {"coordinator", "provider"}),
    "GET schedule": always(IN_ROUND),
    "POST schedule": PLANNING,
    "GET calendar": always(IN_ROUND),
    "POST decide-late-results": when("open", OVERSEERS),
    "POST decide-step-1": when("open", {"provider"}),
    "GET integrity": STEP_1,
    "POST decide-integrity": when("open", {"provider"}),
    "GET submissions": always(IN_ROUND),
    "POST submissions": SUBMITTING,
    "POST preview": SUBMITTING,
    "GET submission": WHO_SUBMITTED,
    "POST decide-late": when("open", {"coordinator"}),
    "GET original": FIGURES,
    "GET residuals": FIGURES,
    "POST attachments": SUBMITTING,
    "GET attachment": FIGURES,
    "GET evaluation": EVALUATION,
    "GET inputs": KEY,
    "GET verdict-plot": EVALUATION,
    "GET deviation-plot": EVALUATION,
    "GET participant-plot": EVALUATION,
    "GET codes": EVALUATION,
    "GET firmness": EVALUATION,
    "GET estimators": EVALUATION,
    "GET bias": EVALUATION,
    "GET bias-plot": EVALUATION,
    "GET youden-plot": EVALUATION,
    "GET influences": KEY,
    "GET influence-plot": KEY,
    "GET data-checks": IN_REVIEW,
    "POST data-checks": when("closed", LABS),
    "POST corrections": CORRECTING,
    "POST preview-correction": CORRECTING,
    "POST exclusions": CORRECTING,
    "GET changes": IN_REVIEW,
    "POST decide-change": DECIDING,
    "POST withdraw-change": PROPOSER,
    "GET decisions": KEY,
    "POST decisions": DECIDING,
    "GET reports": IN_REVIEW,
    "POST reports": when("published", {"coordinator"}),
    "POST preview-report": when("closed published", {"coordinator"}),
    "POST withdraw-report": JUDGING,
    "GET report-pdf": EVALUATION,
    "GET workbook": EVALUATION,
    "GET bundle": EVALUATION,
    "GET plan-pdf": always(IN_ROUND),
    "GET summary-pdf": when("published", ANYONE),
    "GET cases": always(SIGNED_IN),
    "GET case": CASE,
    "GET statement": CASE,
    "POST appeal": ANSWERING,
    "POST decide-appeal": JUDGING,
    "POST respond": ANSWERING,
    "POST reevaluate": JUDGING,
    "POST ask-for-follow-up": JUDGING,
    "POST preview-follow-up": ANSWERING,
    "POST submit-follow-up": ANSWERING,
    "GET step-file": CASE,
    "GET step-original": CASE,
    "GET standings": always(SIGNED_IN),
    "GET history-plot": HISTORY,
    "GET imported-table": {},  # This round was not imported. See rounds/test_imports.py.
}
