from allauth.account import views as allauth
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from django.urls import path, re_path

from measnet_pt.accounts import api, pages

page_routes = [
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
    path("accounts/second-factor/", pages.second_factor, name="mfa_index"),
    path("accounts/second-factor/code/", mfa.authenticate, name="mfa_authenticate"),
    path("accounts/second-factor/confirm/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("accounts/second-factor/add/", totp.activate_totp, name="mfa_activate_totp"),
    path("accounts/second-factor/remove/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("accounts/recovery-codes/", recovery.view_recovery_codes, name="mfa_view_recovery_codes"),
    path(
        "accounts/recovery-codes/new/", recovery.generate_recovery_codes, name="mfa_generate_recovery_codes"
    ),
    path("accounts/join/<slug:key>/", pages.join, name="join"),
    path("accounts/", pages.account, name="account"),
    path("accounts/tokens/<slug:token_key>/revoke/", pages.revoke_token, name="revoke-token"),
    path("network/", pages.network, name="network"),
    path("network/audit/", pages.network_events, name="network-events"),
    path("network/institutions/add/", pages.add_institution, name="add-institution"),
    path("network/institutions/<int:pk>/", pages.institution, name="institution"),
    path("network/institutions/<int:pk>/edit/", pages.edit_institution, name="edit-institution"),
    path("network/institutions/<int:pk>/add-tunnel/", pages.add_tunnel, name="add-tunnel"),
    path("network/institutions/<int:pk>/invite/", pages.invite, name="invite"),
    path("network/tunnels/<int:pk>/", pages.edit_tunnel, name="edit-tunnel"),
    path("network/people/<int:pk>/", pages.edit_person, name="edit-person"),
    path("network/invitations/<int:pk>/withdraw/", pages.withdraw_invitation, name="withdraw-invitation"),
    path("network/invitations/<int:pk>/consent/", pages.consent, name="consent"),
]

api_routes = [
    path("me/", api.Me.as_view(), name="me"),
    path("institutions/", api.Institutions.as_view(), name="institutions"),
    path("institutions/<int:pk>/", api.OneInstitution.as_view(), name="institution"),
    path("tunnels/", api.Tunnels.as_view(), name="tunnels"),
    path("tunnels/<int:pk>/", api.OneTunnel.as_view(), name="tunnel"),
    path("people/", api.People.as_view(), name="people"),
    path("people/<int:pk>/", api.OnePerson.as_view(), name="person"),
    path("invitations/", api.Invitations.as_view(), name="invitations"),
    path("invitations/accept/", api.Join.as_view(), name="join"),
    path("invitations/<int:pk>/", api.OneInvitation.as_view(), name="invitation"),
    path("invitations/<int:pk>/consent/", api.InvitationConsent.as_view(), name="consent"),
    path("tokens/", api.Tokens.as_view(), name="tokens"),
    path("tokens/<slug:token_key>/", api.OneToken.as_view(), name="token"),
    path("events/", api.Events.as_view(), name="events"),
]
