from django.urls import path

from measnet_pt.accounts.api import (
    institutions,
    invitations,
    network,
    network_imports,
    people,
    tokens,
    tunnels,
)

routes = [
    path("me/", people.Me.as_view(), name="me"),
    path("institutions/", institutions.Institutions.as_view(), name="institutions"),
    path("institutions/<int:pk>/", institutions.OneInstitution.as_view(), name="institution"),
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
]
