from measnet_pt.laboratory.models.agents import AgentToken
from measnet_pt.laboratory.models.analyses import Analysis, AnalysisInput
from measnet_pt.laboratory.models.calibrations import Calibration, State
from measnet_pt.laboratory.models.certificates import IssuedCertificate
from measnet_pt.laboratory.models.control_runs import ControlRecord, ControlSeries
from measnet_pt.laboratory.models.deliveries import (
    CustomerNotice,
    DeliveredCertificate,
    Delivery,
    DeliveryFetch,
)
from measnet_pt.laboratory.models.details import Laboratory
from measnet_pt.laboratory.models.facility_reports import FacilityReport
from measnet_pt.laboratory.models.languages import OwnLanguage
from measnet_pt.laboratory.models.marks import Mark
from measnet_pt.laboratory.models.nonconformities import (
    Cause,
    Disposition,
    Failure,
    FailureRetraction,
    Nonconformity,
    NonconformityClosure,
    NonconformityDecision,
)
from measnet_pt.laboratory.models.order_uploads import OrderFile, OrderUpload
from measnet_pt.laboratory.models.orders import Order, OrderItem
from measnet_pt.laboratory.models.registers import (
    Anemometer,
    Customer,
    Instrument,
    InstrumentCertificate,
    RegisterEntry,
    SignalUnit,
)
from measnet_pt.laboratory.models.run_states import RunState
from measnet_pt.laboratory.models.selections import Selection, SelectionEntry
from measnet_pt.laboratory.models.signing_keys import SigningKey
from measnet_pt.laboratory.models.studies import StudyRecord
from measnet_pt.laboratory.models.tunnels import ColumnMapping, Modification, TunnelSettings

__all__ = [
    "AgentToken",
    "Analysis",
    "AnalysisInput",
    "Anemometer",
    "Calibration",
    "Cause",
    "ColumnMapping",
    "ControlRecord",
    "ControlSeries",
    "Customer",
    "CustomerNotice",
    "DeliveredCertificate",
    "Delivery",
    "DeliveryFetch",
    "Disposition",
    "FacilityReport",
    "Failure",
    "FailureRetraction",
    "Instrument",
    "InstrumentCertificate",
    "IssuedCertificate",
    "Laboratory",
    "Mark",
    "Modification",
    "Nonconformity",
    "NonconformityClosure",
    "NonconformityDecision",
    "Order",
    "OrderFile",
    "OrderItem",
    "OrderUpload",
    "OwnLanguage",
    "RegisterEntry",
    "RunState",
    "Selection",
    "SelectionEntry",
    "SignalUnit",
    "SigningKey",
    "State",
    "StudyRecord",
    "TunnelSettings",
]
