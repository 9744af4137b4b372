from measnet_pt.rounds.models.absences import Skip, Withdrawal
from measnet_pt.rounds.models.appeals import Appeal, AppealDecision
from measnet_pt.rounds.models.batches import BatchDraft, BatchFile
from measnet_pt.rounds.models.cancellations import Cancellation
from measnet_pt.rounds.models.cases import Case
from measnet_pt.rounds.models.changes import Change, ChangeDecision, DataCheck
from measnet_pt.rounds.models.circulation import Condition, ConditionCorrection, DamageReport, Shipment
from measnet_pt.rounds.models.corrective_actions import ActionStep, Remedy, StepKind
from measnet_pt.rounds.models.decisions import Decision, Outcome
from measnet_pt.rounds.models.evaluations import StoredEvaluation
from measnet_pt.rounds.models.integrity import IntegrityDecision
from measnet_pt.rounds.models.plan_notices import AcceptedPlan, AmendmentsRead
from measnet_pt.rounds.models.plans import Amendment, Anemometer, Manual
from measnet_pt.rounds.models.replacements import Replacement
from measnet_pt.rounds.models.reports import Report, ReportFile, ReportWithdrawal
from measnet_pt.rounds.models.rounds import (
    Participation,
    Round,
    RoundGroupGrant,
    RoundUserGrant,
    Stage,
    State,
)
from measnet_pt.rounds.models.submission_links import SubmissionLink
from measnet_pt.rounds.models.submissions import Attachment, LateDecision, Method, Submission

__all__ = [
    "AcceptedPlan",
    "ActionStep",
    "Amendment",
    "AmendmentsRead",
    "Anemometer",
    "Appeal",
    "AppealDecision",
    "Attachment",
    "BatchDraft",
    "BatchFile",
    "Cancellation",
    "Case",
    "Change",
    "ChangeDecision",
    "Condition",
    "ConditionCorrection",
    "DamageReport",
    "DataCheck",
    "Decision",
    "IntegrityDecision",
    "LateDecision",
    "Manual",
    "Method",
    "Outcome",
    "Participation",
    "Remedy",
    "Replacement",
    "Report",
    "ReportFile",
    "ReportWithdrawal",
    "Round",
    "RoundGroupGrant",
    "RoundUserGrant",
    "Shipment",
    "Skip",
    "Stage",
    "State",
    "StepKind",
    "StoredEvaluation",
    "Submission",
    "SubmissionLink",
    "Withdrawal",
]
