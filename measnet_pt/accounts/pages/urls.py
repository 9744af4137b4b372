from allauth.account import views as allauth
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from django.urls import path, re_path

from measnet_pt.accounts.pages import (
    credentials,
    email_changes,
    fingerprints,
    institutions,
    invitations,
    network,
    network_imports,
    people,
    successions,
    tokens,
    tunnels,
)

routes = [
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("accounts/password/change/", allauth.password_change, name="account_change_password"),
    path("accounts/password/reset/", allauth.password_reset, name="account_reset_password"),
    path("accounts/password/reset/sent/", allauth.password_reset_done, name="account_reset_password_done"),
    path(
        "accounts/password/reset/done/",
        allauth.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^accounts/password/reset/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>[\w-]+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("accounts/confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("accounts/second-factor/", credentials.second_factor, name="mfa_index"),
    path("accounts/second-factor/code/", mfa.authenticate, name="mfa_authenticate"),
    path("accounts/second-factor/confirm/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("accounts/second-factor/add/", totp.activate_totp, name="mfa_activate_totp"),
    path("accounts/second-factor/remove/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("accounts/recovery-codes/", recovery.view_recovery_codes, name="mfa_view_recovery_codes"),
    path(
        "accounts/recovery-codes/new/", recovery.generate_recovery_codes, name="mfa_generate_recovery_codes"
    ),
    path("accounts/join/<slug:key>/", invitations.join, name="join"),
    path("accounts/", credentials.account, name="account"),
    path("accounts/email/", email_changes.ask, name="change-email"),
    path("accounts/email/cancel/", email_changes.cancel, name="cancel-email-change"),
    path("accounts/email/confirm/<slug:email_key>/", email_changes.confirm, name="confirm-email"),
    path("accounts/tokens/<slug:token_key>/revoke/", tokens.revoke_token, name="revoke-token"),
    path("network/", network.show, name="network"),
    path("network/audit/", network.events, name="network-events"),
    path("network/audit/fingerprint/", fingerprints.check, name="check-fingerprint"),
    path("network/import/", network_imports.choose, name="import-network"),
    path("network/import/<uuid:draft_id>/", network_imports.confirm, name="confirm-network-import"),
    path("network/institutions/add/", institutions.add_institution, name="add-institution"),
    path("network/institutions/<int:pk>/", institutions.show, name="institution"),
    path("network/institutions/<int:pk>/edit/", institutions.edit_institution, name="edit-institution"),
    path("network/institutions/<int:pk>/add-tunnel/", tunnels.add_tunnel, name="add-tunnel"),
    path("network/institutions/<int:pk>/invite/", invitations.invite, name="invite"),
    path("network/institutions/<int:pk>/succession/", successions.propose, name="propose-succession"),
    path(
        "network/institutions/<int:pk>/succession/consent/", successions.consent, name="consent-to-succession"
    ),
    path(
        "network/institutions/<int:pk>/succession/withdraw/", successions.withdraw, name="withdraw-succession"
    ),
    path("network/tunnels/<int:pk>/", tunnels.edit_tunnel, name="edit-tunnel"),
    path("network/people/<int:pk>/", people.edit_person, name="edit-person"),
    path(
        "network/invitations/<int:pk>/withdraw/", invitations.withdraw_invitation, name="withdraw-invitation"
    ),
    path("network/invitations/<int:pk>/consent/", invitations.consent, name="consent"),
]
