from django.urls import path

from measnet_pt.accounts.api import (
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
    path("me/", people.Me.as_view(), name="me"),
    path("me/email/", email_changes.OwnEmail.as_view(), name="own-email"),
    path("me/email/confirm/", email_changes.ConfirmEmail.as_view(), name="confirm-email"),
    path("institutions/", institutions.Institutions.as_view(), name="institutions"),
    path("institutions/<int:pk>/", institutions.OneInstitution.as_view(), name="institution"),
    path("institutions/<int:pk>/succession/", successions.Succession.as_view(), name="succession"),
    path(
        "institutions/<int:pk>/succession/consent/",
        successions.SuccessionConsent.as_view(),
        name="consent-to-succession",
    ),
    path(
        "institutions/<int:pk>/succession/withdraw/",
        successions.SuccessionWithdrawal.as_view(),
        name="withdraw-succession",
    ),
    path("tunnels/", tunnels.Tunnels.as_view(), name="tunnels"),
    path("tunnels/<int:pk>/", tunnels.OneTunnel.as_view(), name="tunnel"),
    path("people/", people.People.as_view(), name="people"),
    path("people/<int:pk>/", people.OnePerson.as_view(), name="person"),
    path("invitations/", invitations.Invitations.as_view(), name="invitations"),
    path("invitations/accept/", invitations.Join.as_view(), name="join"),
    path("invitations/<int:pk>/", invitations.OneInvitation.as_view(), name="invitation"),
    path("invitations/<int:pk>/consent/", invitations.InvitationConsent.as_view(), name="consent"),
    path("network/import/", network_imports.NetworkImport.as_view(), name="import-network"),
    path("network/template.xlsx", network_imports.NetworkTemplate.as_view(), name="network-template"),
    path("tokens/", tokens.Tokens.as_view(), name="tokens"),
    path("tokens/<slug:token_key>/", tokens.OneToken.as_view(), name="token"),
    path("events/", network.Events.as_view(), name="events"),
    path("fingerprints/<slug:fingerprint>/", fingerprints.Fingerprint.as_view(), name="fingerprint"),
]
